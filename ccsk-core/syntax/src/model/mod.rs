//! Terms and models as they are written, before their values are worked out.

mod declarations;
pub mod early;
pub mod entry;
pub mod habits;
pub mod parser;
pub mod queues;
pub mod resolve;
mod scopes;
pub mod script;
pub mod template;
