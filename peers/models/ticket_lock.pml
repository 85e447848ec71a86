/* tests/cases/values/ticket_lock.ccsk, with the same states. */
byte ticket, served, inside;
active [N] proctype Thread() {
  byte mine;
  do
  :: d_step { mine = ticket; ticket = (ticket + 1) % N };
     d_step { served == mine; mine = 0 };
     d_step { inside++; assert(inside == 1) };
     d_step { inside-- };
     d_step { served = (served + 1) % N }
  od
}
