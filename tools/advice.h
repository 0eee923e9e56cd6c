// Notes on what a case may say, but probably does not mean.
#ifndef ADVICE_H
#define ADVICE_H

#include "setup.h"

void advise(const setup *s);

#endif
