//! Arithmetic on columns.

use crate::error::RegressionError;

/// A function's name, and the function.
type Function = (&'static str, fn(f64) -> f64);

pub const FUNCTIONS: [Function; 8] = [
    ("I", |x| x),
    ("log", f64::ln),
    ("log2", f64::log2),
    ("log10", f64::log10),
    ("log1p", f64::ln_1p),
    ("sqrt", f64::sqrt),
    ("exp", f64::exp),
    ("abs", f64::abs),
];

#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    Number(f64),
    Column(String),
    /// With its position among the [`FUNCTIONS`].
    Call(usize, Box<Expression>),
    /// One of `+ - * / ^`.
    Operation(char, Box<[Expression; 2]>),
}

impl Expression {
    pub fn list_columns<'a>(&'a self, names: &mut Vec<&'a str>) {
        match self {
            Expression::Number(_) => {}
            Expression::Column(name) => names.push(name),
            Expression::Call(_, inner) => inner.list_columns(names),
            Expression::Operation(_, sides) => {
                sides.iter().for_each(|side| side.list_columns(names))
            }
        }
    }

    /// Its `count` values, from those of each `column`.
    pub fn values(
        &self,
        count: usize,
        column: &dyn Fn(&str) -> Result<Vec<f64>, RegressionError>,
    ) -> Result<Vec<f64>, RegressionError> {
        Ok(match self {
            Expression::Number(number) => vec![*number; count],
            Expression::Column(name) => column(name)?,
            Expression::Call(function, inner) => {
                inner.values(count, column)?.into_iter().map(FUNCTIONS[*function].1).collect()
            }
            Expression::Operation(sign, sides) => {
                let pairs = sides[0]
                    .values(count, column)?
                    .into_iter()
                    .zip(sides[1].values(count, column)?);
                let operate = |(left, right): (f64, f64)| match sign {
                    '+' => left + right,
                    '-' => left - right,
                    '*' => left * right,
                    '/' => left / right,
                    _ => left.powf(right),
                };
                pairs.map(operate).collect()
            }
        })
    }
}
