//! Effective-age, frailty and Cox-type regression models for recurrent events.
