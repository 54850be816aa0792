/* Both sides of the comparison run exactly this many iterations. */
enum { ITERATIONS = 90 };
