/* A solver that misbehaves inside the worker, in the way that its one option names. */
#include <nso/plugin.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int nso_plugin_solve(nso_task* task, double* x) {
  const char* fault = task->option_values[0];
  double f = 0;
  if (strcmp(fault, "crash") == 0) (void)raise(SIGSEGV);
  if (strcmp(fault, "exit") == 0) exit(0);
  if (strcmp(fault, "chatter") == 0) (void)puts("hello");
  while (strcmp(fault, "hang") == 0) pause();
  while (strcmp(fault, "greedy") == 0 &&
         task->evaluate(task->context, x, &f, NULL, NULL, NULL) == 0)
    x[0] += 1;
  if (strcmp(fault, "swell") == 0) {
    const size_t size = (size_t)400 << 20;
    volatile char* memory = malloc(size);
    for (size_t at = 0; memory != NULL && at < size; at += 4096) memory[at] = 1;
    pause();
    free((void*)memory);
  }
  return 0;
}
