/* The MEX gateway behind the .m files, which convert arguments and raise the solvers' errors.
 *
 * Any call of the MEX interface may leave by an error and never return. So Harrow never calls back
 * into it, and whatever Harrow has allocated is reachable from a static variable. */
#ifndef HARROW_GATEWAY_H
#define HARROW_GATEWAY_H

#include "mex.h"

/* Each command takes and gives a fixed number of arrays, as the table in gateway.c says. */
typedef void command(mxArray *results[], const mxArray *arguments[]);

command default_control, set_up_hierarchy, apply_hierarchy, destroy_hierarchy, solve_system;

void free_hierarchies(void);
void free_solver(void);

/* The order of a square sparse matrix of real doubles. */
size_t order_of(const mxArray *matrix);

/* The values of a full array of real doubles, which must have `rows` rows unless it is empty. */
const double *columns_of(const mxArray *array, size_t rows);

/* Adds a field to a 1 by 1 struct. */
void add_field(mxArray *structure, const char *name, mxArray *value);

#endif
