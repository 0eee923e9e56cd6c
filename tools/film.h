// The frames that pictures are made of, and the keys of [output] that say how they look.
#ifndef FILM_H
#define FILM_H

#include "picture.h"
#include "run.h"

typedef struct {
    picture look; // with all frames
    frame *frames;
    const run *r;
    int species, shows_storage;
    formula *shown; // of u; null: u itself
} film;

film *film_new(const run *r);
void film_shoot(film *f, int is_asked_for); // the current state
// With the frames that one figure has room for.
picture film_still(const film *f);

#endif
