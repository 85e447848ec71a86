//! Crates that others wrote, each against a design. The faults are planted in the code that uses them.

pub mod record;
#[cfg(test)]
mod saga;
#[cfg(test)]
mod savepoints;
#[cfg(test)]
mod semaphore;
