/* diners.ccsk, with the same states. */
bool fork[N], eating[N];
#define FIRST (_pid == N - 1 -> 0 : _pid)
#define SECOND (_pid == N - 1 -> _pid : _pid + 1)
active [N] proctype Diner() {
  do
  :: d_step { !fork[FIRST]; fork[FIRST] = true };
     d_step { !fork[SECOND]; fork[SECOND] = true; eating[_pid] = true };
     d_step { assert(!eating[(_pid + 1) % N]); eating[_pid] = false };
     d_step { fork[FIRST] = false };
     d_step { fork[SECOND] = false }
  od
}
