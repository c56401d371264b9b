//! Values of the covariates.

/// Values for some of a model's covariates.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Profile(pub(crate) Vec<(String, String)>);

impl Profile {
    /// A profile that sets no covariate.
    pub fn new() -> Profile {
        Profile::default()
    }

    /// Sets a covariate to a number or to a level.
    pub fn with(mut self, covariate: &str, value: impl ToString) -> Profile {
        self.0.push((covariate.into(), value.to_string()));
        self
    }
}
