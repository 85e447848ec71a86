/* tests/cases/values/ticket_lock.ccsk, with the same states. */
byte next, served, inside;
active [N] proctype Thread() {
  byte mine;
draw: d_step { mine = next; next = (next + 1) % N };
  d_step { served == mine; mine = 0 };
  d_step { inside++; assert(inside == 1) };
  d_step { inside-- };
  d_step { served = (served + 1) % N }; goto draw
}
