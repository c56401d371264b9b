//! A formula's variable, fitted to the data: its levels, or the basis of its numbers.

use super::basis::Basis;
use super::levels::{Levels, position};
use crate::error::RegressionError;
use crate::formula::{Expression, Kind, Variable};
use crate::histories::{Table, Values};
use crate::options::Regression;
use crate::profile::Profile;
use crate::warning::RegressionWarning;

/// Differences and weighted sums of values must not overflow.
pub const MAX_VALUE: f64 = 1e200;

#[derive(Clone, Debug)]
pub struct Coded {
    pub label: String,
    pub coding: Coding,
    /// The mean of each of its columns over all time at risk.
    pub means: Vec<f64>,
}

#[derive(Clone, Debug)]
pub enum Coding {
    /// A column for each level, of which the first is the reference.
    Levels {
        column: String,
        names: Vec<String>,
    },
    Numbers {
        expression: Expression,
        basis: Basis,
    },
}

/// Where values come from that a profile does not set.
#[derive(Clone, Copy)]
pub enum Rest<'a> {
    Rows(&'a Table, &'a [u32]),
    /// One unit, with each column at its mean.
    Means,
    /// One unit, with each column at 0.
    Zeros,
}

impl Rest<'_> {
    pub fn count(self) -> usize {
        if let Rest::Rows(_, rows) = self { rows.len() } else { 1 }
    }
}

/// A variable's value for each of some units or rows.
pub enum Input {
    Codes(Vec<u32>),
    Numbers(Vec<f64>),
    Mean,
    Zero,
}

impl Coded {
    /// The variable with its value in each of the `rows`. Its means are left empty.
    pub fn new(
        Variable { label, kind }: &Variable,
        (table, rows): (&Table, &[u32]),
        options: &Regression,
        warnings: &mut Vec<RegressionWarning>,
    ) -> Result<(Coded, Input), RegressionError> {
        let coded = |coding: Coding| Coded { label: label.clone(), coding, means: Vec::new() };
        let expression = match kind {
            Kind::Number(own) | Kind::Polynomial(own, _) | Kind::Spline(own, _) => own.clone(),
            Kind::Column(name) | Kind::Factor(name) => {
                let marked =
                    options.covariates.iter().find(|own| own.name == *name && own.is_categorical);
                let is_declared = marked.is_some() || matches!(kind, Kind::Factor(_));
                let column = table.column(name)?;
                if is_declared || matches!(column.values, Values::Levels { .. }) {
                    let mut levels = Levels::new(table, column, rows)?;
                    // One slip of the keyboard must not turn a measurement into categories.
                    if let Some(at) = levels.stray_word().filter(|_| !is_declared) {
                        return Err(table.text_among_numbers(column, rows[at] as usize));
                    } else if options.formula.is_some() && !levels.unused.is_empty() {
                        let (column, levels) = (name.clone(), levels.unused.clone());
                        warnings.push(RegressionWarning::EmptyLevels { column, levels });
                    }
                    if let Some(reference) = marked.and_then(|own| own.reference.as_ref()) {
                        let first = position(&levels.names, reference)? as u32;
                        levels.names[..=first as usize].rotate_right(1);
                        let moved = |code: u32| {
                            if code == first { 0 } else { code + u32::from(code < first) }
                        };
                        levels.codes.iter_mut().for_each(|code| *code = moved(*code));
                    }
                    let coding = Coding::Levels { column: name.clone(), names: levels.names };
                    return Ok((coded(coding), Input::Codes(levels.codes)));
                }
                Expression::Column(name.clone())
            }
        };
        let input =
            Input::Numbers(numbers(label, &expression, &Profile::new(), Rest::Rows(table, rows))?);
        let basis = match *kind {
            Kind::Polynomial(_, degree) => {
                Basis::polynomials(&in_order(&expression, table)?, degree)
            }
            Kind::Spline(_, degrees) => Basis::spline(&in_order(&expression, table)?, degrees),
            _ => Some(Basis::Plain),
        };
        let basis = basis.ok_or_else(|| RegressionError::FewValues { term: label.clone() })?;
        Ok((coded(Coding::Numbers { expression, basis }), input))
    }

    pub fn width(&self) -> usize {
        match &self.coding {
            Coding::Levels { names, .. } => names.len(),
            Coding::Numbers { basis, .. } => basis.width(),
        }
    }

    /// The name of one of its columns.
    pub fn name(&self, column: usize) -> String {
        match &self.coding {
            Coding::Levels { names, .. } => format!("{}={}", self.label, names[column]),
            Coding::Numbers { basis: Basis::Plain, .. } => self.label.clone(),
            Coding::Numbers { .. } => format!("{}{}", self.label, column + 1),
        }
    }

    pub fn reference(&self) -> Option<&String> {
        if let Coding::Levels { names, .. } = &self.coding { names.first() } else { None }
    }

    pub fn list_columns<'a>(&'a self, names: &mut Vec<&'a str>) {
        match &self.coding {
            Coding::Levels { column, .. } => names.push(column),
            Coding::Numbers { expression, .. } => expression.list_columns(names),
        }
    }

    /// Its values under a profile.
    pub fn input(&self, profile: &Profile, rest: Rest<'_>) -> Result<Input, RegressionError> {
        let mut columns = Vec::new();
        self.list_columns(&mut columns);
        let is_unset = columns.iter().all(|name| profile.get(name).is_none());
        Ok(match (&self.coding, rest) {
            (_, Rest::Means) if is_unset => Input::Mean,
            (_, Rest::Zeros) if is_unset => Input::Zero,
            (Coding::Numbers { expression, .. }, _) => {
                Input::Numbers(numbers(&self.label, expression, profile, rest)?)
            }
            (Coding::Levels { column, names }, Rest::Rows(table, rows)) if is_unset => {
                let own = Levels::new(table, table.column(column)?, rows)?;
                let places = own.names.iter().map(|name| position(names, name));
                let places: Vec<usize> = places.collect::<Result<_, _>>()?;
                Input::Codes(own.codes.iter().map(|&code| places[code as usize] as u32).collect())
            }
            (Coding::Levels { column, names }, _) => {
                let code = position(names, profile.get(column).unwrap_or_default())?;
                Input::Codes(vec![code as u32; rest.count()])
            }
        })
    }

    /// The value of one of its columns at a position of the `input`.
    #[inline]
    pub fn value(&self, column: usize, input: &Input, at: usize) -> f64 {
        match (input, &self.coding) {
            (Input::Codes(codes), _) => f64::from(codes[at] as usize == column),
            (Input::Numbers(numbers), Coding::Numbers { basis, .. }) => {
                basis.value(column, numbers[at])
            }
            (Input::Mean, _) => self.means[column],
            (Input::Zero, Coding::Levels { .. }) => f64::from(column == 0),
            _ => 0.0,
        }
    }
}

/// An expression's values, each of which must be finite.
fn numbers(
    label: &str,
    expression: &Expression,
    profile: &Profile,
    rest: Rest<'_>,
) -> Result<Vec<f64>, RegressionError> {
    let refuse = |name: &str, text: &str| {
        RegressionError::setting(format!("`{name}`"), text, "a finite number")
    };
    let column = |name: &str| match (profile.get(name), rest) {
        (Some(text), _) => {
            Ok(vec![text.trim().parse().map_err(|_| refuse(name, text))?; rest.count()])
        }
        (None, Rest::Rows(table, rows)) => table.numbers(table.column(name)?, rows),
        (None, _) => Err(refuse(name, &format!("not given for `{label}`"))),
    };
    let values = expression.values(rest.count(), &column)?;
    let Some(at) = values.iter().position(|x| x.is_nan() || x.abs() > MAX_VALUE) else {
        return Ok(values);
    };
    Err(match rest {
        Rest::Rows(table, rows) => {
            table.bad_number(label, rows[at] as usize, values[at], "a finite number below 1e200")
        }
        _ => refuse(label, &values[at].to_string()),
    })
}

/// An expression's value in each row of the table that has one, in order.
fn in_order(expression: &Expression, table: &Table) -> Result<Vec<f64>, RegressionError> {
    let column = |name: &str| {
        let column = table.column(name)?;
        let number =
            |row| table.number(column, row, "", |_| true).ok().flatten().unwrap_or(f64::NAN);
        Ok((0..table.rows.len()).map(number).collect())
    };
    let mut values = expression.values(table.rows.len(), &column)?;
    values.retain(|value| value.abs() <= MAX_VALUE);
    values.sort_unstable_by(f64::total_cmp);
    Ok(values)
}
