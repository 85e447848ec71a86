//! How a command ends: its exit code, and its error if it has one.

use std::io::{self, Write};
use std::process::ExitCode;

use ccsk::{DesignError, ExportError, FollowError, LimitError, LoadError, MoveError, ParseError};

pub type Outcome = Result<Answer, Failure>;

#[derive(Clone, Copy)]
pub enum Answer {
    /// Also "done".
    Yes,
    No,
}

impl Answer {
    pub fn code(self) -> ExitCode {
        ExitCode::from(self as u8)
    }
}

impl From<bool> for Answer {
    fn from(yes: bool) -> Self {
        if yes { Self::Yes } else { Self::No }
    }
}

pub enum Failure {
    BadInput(String),
    Limit(LimitError),
    /// A limit, with more said of it.
    LimitWith(String),
    /// Nobody reads the output any more.
    Closed,
}

impl Failure {
    pub fn report(self) -> ExitCode {
        let (message, code) = match self {
            Self::BadInput(message) => (message, 2),
            Self::Limit(error) if error.mistake().is_some() => (error.to_string(), 2),
            Self::Limit(error) => (error.to_string(), 3),
            Self::LimitWith(message) => (message, 3),
            Self::Closed => return ExitCode::SUCCESS,
        };
        complain(&message);
        ExitCode::from(code)
    }
}

/// The stream drops the colour where `NO_COLOR` is set or no terminal listens.
pub fn complain(message: &str) {
    let red = clap::builder::styling::AnsiColor::Red.on_default().bold();
    // With standard error closed, there is nobody left to tell.
    let _ = writeln!(anstream::stderr(), "{red}error:{red:#} {message}");
}

pub fn remark(message: &str) {
    let _ = writeln!(io::stderr(), "{message}");
}

pub fn warn(message: &str) {
    let yellow = clap::builder::styling::AnsiColor::Yellow.on_default().bold();
    let _ = writeln!(anstream::stderr(), "{yellow}warning:{yellow:#} {message}");
}

/// A reader that has left changes no verdict.
pub fn unless_closed(written: io::Result<()>) -> Result<(), Failure> {
    written.map_err(Failure::from).or_else(|failure| if let Failure::Closed = failure { Ok(()) } else { Err(failure) })
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::Closed
        } else {
            Self::BadInput(format!("cannot write the output: {error}"))
        }
    }
}

impl From<LimitError> for Failure {
    fn from(error: LimitError) -> Self {
        Self::Limit(error)
    }
}

impl From<DesignError> for Failure {
    fn from(error: DesignError) -> Self {
        match error {
            DesignError::Limit(limit) => Self::Limit(limit),
            DesignError::NameTaken(_) | DesignError::ReadWithAnotherRole(_) | DesignError::UncertainAlone(_) => {
                Self::BadInput(error.to_string())
            }
            endless => Self::LimitWith(endless.to_string()),
        }
    }
}

impl From<FollowError> for Failure {
    fn from(error: FollowError) -> Self {
        match error {
            FollowError::Design(error) => error.into(),
            other => Self::BadInput(other.to_string()),
        }
    }
}

impl From<ExportError> for Failure {
    fn from(error: ExportError) -> Self {
        match error {
            ExportError::Limit(limit) => Self::Limit(limit),
            ExportError::Io { error, .. } if error.kind() == io::ErrorKind::BrokenPipe => Self::Closed,
            other => Self::BadInput(other.to_string()),
        }
    }
}

macro_rules! bad_input {
    ($($error:ty),*) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                Self::BadInput(error.to_string())
            }
        }
    )*};
}

bad_input!(ParseError, LoadError, MoveError, ccsk::UndoError);
