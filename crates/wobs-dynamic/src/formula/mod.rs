//! Models in R's notation.

mod expression;
mod parse;
mod tokens;

pub(crate) use expression::Expression;

use crate::error::RegressionError;

/// The right side of a model formula, in the notation of R.
///
/// | notation | meaning |
/// | --- | --- |
/// | `a + b`, `a - b` | adds or removes terms |
/// | `a:b`, `a*b`, `a/b`, `(a + b + c)^2` | an interaction; with both main effects; with the first; all up to pairs |
/// | `log(a)`, `log2`, `log10`, `log1p`, `sqrt`, `exp`, `abs`, `I(a^2 / b)` | arithmetic |
/// | `factor(a)` | numbers as levels |
/// | `poly(a, 2)` | orthogonal polynomials |
/// | `spline(a)`, `spline(a, 4)`, `ns(a, df = 4)` | a natural cubic spline, of 3 coefficients by default |
/// | `strata(a, b)`, `cluster(a)`, `offset(log(a))` | a baseline for each value; the independent groups of units; a term whose coefficient is 1 |
///
/// A name with spaces or symbols stands in backticks or quotes.
///
/// ```
/// let formula = wobs_dynamic::Formula::parse("arm * log(`body mass`) + strata(site)")?;
/// assert_eq!(formula.columns(), ["arm", "body mass", "site"]);
/// # Ok::<(), wobs_dynamic::RegressionError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Formula {
    /// Those that terms hold, in the order in which they are first named.
    pub(crate) variables: Vec<Variable>,
    /// Each is a set of variables, in order. Main effects come first, then pairs, and so on.
    pub(crate) terms: Vec<Vec<usize>>,
    pub(crate) offsets: Vec<Variable>,
    pub(crate) strata: Vec<String>,
    pub(crate) cluster: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Variable {
    pub label: String,
    pub kind: Kind,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    /// Numbers or levels, whichever the column holds.
    Column(String),
    Factor(String),
    Number(Expression),
    Polynomial(Expression, usize),
    Spline(Expression, usize),
}

impl Formula {
    /// Reads a formula, with or without a leading `~`.
    ///
    /// # Errors
    /// With the place at which it cannot be read, or expands to more than 500 terms.
    pub fn parse(text: &str) -> Result<Formula, RegressionError> {
        parse::formula(text)
    }

    /// A main effect for each column.
    pub(crate) fn of_columns<'a>(names: impl Iterator<Item = &'a String>) -> Formula {
        let variable =
            |name: &String| Variable { label: name.clone(), kind: Kind::Column(name.clone()) };
        let variables: Vec<Variable> = names.map(variable).collect();
        Formula {
            terms: (0..variables.len()).map(|k| vec![k]).collect(),
            variables,
            ..Formula::default()
        }
    }

    /// The names of the columns that it reads.
    pub fn columns(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.variables
            .iter()
            .chain(&self.offsets)
            .for_each(|own| own.kind.list_columns(&mut names));
        names.extend(self.strata.iter().chain(&self.cluster).map(String::as_str));
        distinct(names)
    }

    /// Whether a factor of a term is compared with its reference level. As in R, it has a column for
    /// every level unless an earlier term holds the rest of this one.
    pub(crate) fn has_reference(&self, term: usize, variable: usize) -> bool {
        let rest = || self.terms[term].iter().filter(|&&own| own != variable);
        rest().next().is_none()
            || self.terms[..term].iter().any(|earlier| rest().all(|own| earlier.contains(own)))
    }
}

impl Kind {
    pub fn list_columns<'a>(&'a self, names: &mut Vec<&'a str>) {
        match self {
            Kind::Column(name) | Kind::Factor(name) => names.push(name),
            Kind::Number(own) | Kind::Polynomial(own, _) | Kind::Spline(own, _) => {
                own.list_columns(names)
            }
        }
    }
}

/// The first of each, in order.
pub(crate) fn distinct<T: Clone + Eq + std::hash::Hash>(mut items: Vec<T>) -> Vec<T> {
    let mut seen = std::collections::HashSet::new();
    items.retain(|item| seen.insert(item.clone()));
    items
}
