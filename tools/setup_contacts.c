// The [contact] sections.
#include "geometry.h"
#include "setup.h"
#include "text.h"

#include <string.h>

void setup_contacts(setup *s) {
    fvdeg_contact *contacts = TAKE(fvdeg_contact, s->file->count);
    EACH_SECTION(own, s->file, SECTION_CONTACT) {
        s->problem.contacts = contacts;
        fvdeg_contact *contact = contacts + s->problem.contact_count++;
        size_t cut = strcspn(own->name, strchr(own->name, ',') ? "," : " ");
        if (!own->name[cut]) fail("%s needs two regions, as in [contact wall, brick]", own->place);
        char *names[2] = {text_copy(own->name, cut), format("%s", own->name + cut + 1)};
        for (int i = 0; i < 2; i++) {
            contact->tags[i] = mesh_find_group(s->mesh, text_trim(names[i]), 0).tag;
            if (!contact->tags[i])
                fail("%s: there is no region \"%s\"; the regions are: %s", own->place, text_trim(names[i]),
                     mesh_list_groups(s->mesh, 0));
        }
        contact->resistance = value_number(section_need(own, "resistance"), 0);
        if (!s->problem.volumes) s->problem.volumes = fvdeg_cells;
    }
}
