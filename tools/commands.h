// The program's three commands.
#ifndef COMMANDS_H
#define COMMANDS_H

#include "value.h"

void command_run(const char *path, const words *overrides);
void command_converge(const char *path, const words *overrides);
void command_mesh(const char *path, const words *overrides);

#endif
