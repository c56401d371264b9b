//! From tokens to terms, by the rules of R's `terms.formula`.

use super::expression::{Expression, FUNCTIONS};
use super::tokens::{Token, Tokens};
use super::{Formula, Kind, Variable, distinct};
use crate::error::RegressionError;

/// Each term has a coefficient at least, and a model has no more than this many of those.
const MAX_TERMS: usize = 500;
/// Of brackets, and of operations on the results of others.
const MAX_DEPTH: usize = 100;
/// Higher degrees only fit noise, and their columns are nearly collinear.
const MAX_DEGREE: f64 = 12.0;
const SPLINE_DEGREES: usize = 3;

type Terms = Vec<Vec<usize>>;
type Parsed<T> = Result<T, RegressionError>;

#[derive(PartialEq)]
enum Item {
    Variable(Variable),
    Offset(Variable),
    Strata(Vec<String>),
    Cluster(String),
}

struct Parser {
    tokens: Tokens,
    /// Each with its first token.
    items: Vec<(Item, usize)>,
    depth: usize,
}

pub fn formula(text: &str) -> Parsed<Formula> {
    let mut parser = Parser { tokens: Tokens::new(text)?, items: Vec::new(), depth: 0 };
    parser.tokens.take("~");
    let mut terms = parser.sum()?;
    match parser.tokens.peek() {
        Token::End => {}
        Token::Sign('~') => {
            let why = "the outcome is the data's events, so give only what follows `~`";
            return Err(parser.tokens.fault(parser.tokens.next, why));
        }
        _ => return Err(parser.tokens.expected("`+`, `*`, `:` or the end")),
    }
    terms.sort_by_key(Vec::len);
    let Parser { tokens, items, .. } = parser;
    let (mut formula, mut places) = (Formula::default(), Vec::new());
    for (index, (item, token)) in items.into_iter().enumerate() {
        places.push(formula.variables.len());
        let Some(widest) = terms.iter().rfind(|term| term.contains(&index)).map(Vec::len) else {
            continue;
        };
        match item {
            Item::Variable(variable) => {
                formula.variables.push(variable);
                continue;
            }
            _ if widest > 1 => {
                return Err(tokens.fault(token, "this cannot be part of an interaction"));
            }
            Item::Offset(offset) => formula.offsets.push(offset),
            Item::Strata(columns) => formula.strata.extend(columns),
            Item::Cluster(_) if formula.cluster.is_some() => {
                return Err(tokens.fault(token, "a model has one `cluster`"));
            }
            Item::Cluster(column) => formula.cluster = Some(column),
        }
        terms.retain(|term| term[0] != index);
    }
    formula.strata = distinct(formula.strata);
    formula.terms =
        terms.iter().map(|term| term.iter().map(|&item| places[item]).collect()).collect();
    Ok(formula)
}

impl Parser {
    fn deeper<T>(&mut self, read: impl FnOnce(&mut Parser) -> Parsed<T>) -> Parsed<T> {
        let depth = self.depth;
        self.descend()?;
        let found = read(self);
        self.depth = depth;
        found
    }

    fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        (self.depth <= MAX_DEPTH)
            .then_some(())
            .ok_or_else(|| self.tokens.fault(self.tokens.next, "it is nested too deeply"))
    }

    fn limited(&self, terms: Terms) -> Parsed<Terms> {
        Some(distinct(terms)).filter(|terms| terms.len() <= MAX_TERMS).ok_or_else(|| {
            self.tokens
                .fault(self.tokens.next, format!("it expands to more than {MAX_TERMS} terms"))
        })
    }

    fn sum(&mut self) -> Parsed<Terms> {
        let mut terms = self.product()?;
        while let Some(sign) = self.tokens.take("+-") {
            let (token, more) = (self.tokens.next, self.product()?);
            match sign {
                '+' => terms = self.limited([terms, more].concat())?,
                _ if more.is_empty() => {
                    return Err(self
                        .tokens
                        .fault(token, "the baseline is the intercept, and cannot be removed"));
                }
                _ => terms.retain(|term| !more.contains(term)),
            }
        }
        Ok(terms)
    }

    fn product(&mut self) -> Parsed<Terms> {
        let mut terms = self.interaction()?;
        while let Some(sign) = self.tokens.take("*/") {
            let more = self.interaction()?;
            terms = self.limited(match sign {
                '*' => [&terms[..], &more, &crossed(&terms, &more)].concat(),
                _ => [terms.clone(), crossed(&[terms.concat()], &more)].concat(),
            })?;
        }
        Ok(terms)
    }

    fn interaction(&mut self) -> Parsed<Terms> {
        let mut terms = self.power()?;
        while self.tokens.take(":").is_some() {
            let more = self.power()?;
            terms = self.limited(crossed(&terms, &more))?;
        }
        Ok(terms)
    }

    fn power(&mut self) -> Parsed<Terms> {
        let (token, base) = (self.tokens.next, self.operand()?);
        let mut terms = base.clone();
        if self.tokens.take("^").is_some() {
            if base.len() == 1 {
                return Err(self
                    .tokens
                    .fault(token, "`^` crosses terms; a power is written I(x^2)"));
            }
            for _ in 1..self.degree()? {
                let before = terms.len();
                terms = self.limited(crossed(&base, &terms))?;
                if terms.len() == before {
                    break;
                }
            }
        }
        Ok(terms)
    }

    fn degree(&mut self) -> Parsed<usize> {
        match *self.tokens.peek() {
            Token::Number(degree)
                if degree.fract() == 0.0 && (1.0..=MAX_DEGREE).contains(&degree) =>
            {
                self.tokens.advance();
                Ok(degree as usize)
            }
            _ => Err(self.tokens.expected(&format!("a whole number from 1 to {MAX_DEGREE}"))),
        }
    }

    fn operand(&mut self) -> Parsed<Terms> {
        if self.tokens.take("(").is_some() {
            let terms = self.deeper(Parser::sum)?;
            return self.tokens.expect(")").map(|()| terms);
        } else if *self.tokens.peek() == Token::Number(1.0) {
            self.tokens.advance();
            return Ok(Vec::new());
        }
        let (first, name) = (self.tokens.next, self.tokens.name()?);
        let item = match self.tokens.take("(") {
            Some(_) => self.call(first, &name)?,
            None => Item::Variable(Variable { label: name.clone(), kind: Kind::Column(name) }),
        };
        let index = self.items.iter().position(|known| known.0 == item).unwrap_or(self.items.len());
        if index == self.items.len() {
            self.items.push((item, first));
        }
        Ok(vec![vec![index]])
    }

    /// What follows the opening bracket of a function.
    fn call(&mut self, first: usize, name: &str) -> Parsed<Item> {
        let kind = match name {
            "strata" => {
                let mut columns = vec![self.tokens.name()?];
                while self.tokens.take(",").is_some() {
                    columns.push(self.tokens.name()?);
                }
                return self.tokens.expect(")").map(|()| Item::Strata(columns));
            }
            "cluster" => {
                let column = self.tokens.name()?;
                return self.tokens.expect(")").map(|()| Item::Cluster(column));
            }
            "factor" | "as.factor" => Kind::Factor(self.tokens.name()?),
            "offset" => Kind::Number(self.arithmetic()?),
            "poly" => Kind::Polynomial(self.arithmetic()?, self.argument("degree")?.unwrap_or(1)),
            "spline" | "ns" => {
                Kind::Spline(self.arithmetic()?, self.argument("df")?.unwrap_or(SPLINE_DEGREES))
            }
            _ => Kind::Number(Expression::Call(
                self.function(first, name)?,
                self.arithmetic()?.into(),
            )),
        };
        self.tokens.expect(")")?;
        let variable = Variable { label: self.tokens.label(first), kind };
        Ok(if name == "offset" { Item::Offset(variable) } else { Item::Variable(variable) })
    }

    /// A second argument, with or without its name.
    fn argument(&mut self, name: &str) -> Parsed<Option<usize>> {
        if self.tokens.take(",").is_none() {
            return Ok(None);
        } else if *self.tokens.peek() == Token::Name(name.into()) {
            self.tokens.advance();
            self.tokens.expect("=")?;
        }
        self.degree().map(Some)
    }

    fn function(&self, token: usize, name: &str) -> Parsed<usize> {
        FUNCTIONS.iter().position(|own| own.0 == name).ok_or_else(|| {
            let known = FUNCTIONS.map(|own| own.0).join(", ");
            let others = "factor, poly, spline, strata, cluster and offset";
            self.tokens.fault(
                token,
                format!("`{name}` is not one of {known}, or, outside those, {others}"),
            )
        })
    }

    fn arithmetic(&mut self) -> Parsed<Expression> {
        self.chain("+-", |parser| parser.chain("*/", Parser::signed))
    }

    /// Operands with any of the `signs` between them, taken from the left.
    fn chain(
        &mut self,
        signs: &str,
        operand: fn(&mut Parser) -> Parsed<Expression>,
    ) -> Parsed<Expression> {
        self.deeper(|parser| {
            let mut left = operand(parser)?;
            while let Some(sign) = parser.tokens.take(signs) {
                parser.descend()?;
                left = Expression::Operation(sign, [left, operand(parser)?].into());
            }
            Ok(left)
        })
    }

    fn signed(&mut self) -> Parsed<Expression> {
        if let Some(sign) = self.tokens.take("+-") {
            return Ok(Expression::Operation(
                sign,
                [Expression::Number(0.0), self.deeper(Parser::signed)?].into(),
            ));
        }
        let base = self.value()?;
        Ok(match self.tokens.take("^") {
            Some(sign) => Expression::Operation(sign, [base, self.deeper(Parser::signed)?].into()),
            None => base,
        })
    }

    fn value(&mut self) -> Parsed<Expression> {
        if let Token::Number(number) = *self.tokens.peek() {
            self.tokens.advance();
            return Ok(Expression::Number(number));
        }
        let inner = if self.tokens.take("(").is_some() {
            self.arithmetic()?
        } else {
            let (token, name) = (self.tokens.next, self.tokens.name()?);
            if self.tokens.take("(").is_none() {
                return Ok(Expression::Column(name));
            }
            Expression::Call(self.function(token, &name)?, self.arithmetic()?.into())
        };
        self.tokens.expect(")").map(|()| inner)
    }
}

/// The interaction of each term on the left with each on the right.
fn crossed(left: &[Vec<usize>], right: &[Vec<usize>]) -> Terms {
    let joined = |one: &Vec<usize>, other: &Vec<usize>| {
        let mut both = [&one[..], other].concat();
        both.sort_unstable();
        both.dedup();
        both
    };
    left.iter().flat_map(|one| right.iter().map(move |other| joined(one, other))).collect()
}
