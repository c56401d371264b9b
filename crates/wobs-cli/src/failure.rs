//! Why a command stopped.

pub struct Failure(pub String);

impl Failure {
    pub fn usage(message: impl Into<String>) -> Failure {
        Failure(message.into())
    }
}
