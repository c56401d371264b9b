//! The words and signs of a formula, and where each stands.

use crate::error::RegressionError;

/// Bounds the depth of what is built from a formula, and so the stack that a walk over it needs.
const MAX_TOKENS: usize = 4000;
/// An error quotes this many characters before its place.
const QUOTED: usize = 30;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Name(String),
    Number(f64),
    Sign(char),
    End,
}

pub struct Tokens {
    text: Vec<char>,
    /// Each with the position of its first character. The last is [`Token::End`].
    list: Vec<(Token, usize)>,
    pub next: usize,
}

impl Tokens {
    pub fn new(text: &str) -> Result<Tokens, RegressionError> {
        let mut tokens = Tokens { text: text.chars().collect(), list: Vec::new(), next: 0 };
        let mut at = 0;
        while at < tokens.text.len() {
            if tokens.text[at].is_whitespace() {
                at += 1;
                continue;
            } else if tokens.list.len() == MAX_TOKENS {
                return Err(
                    tokens.fault_at(at, format!("it has over {MAX_TOKENS} names and signs"))
                );
            }
            let (token, length) =
                token(&tokens.text[at..]).map_err(|why| tokens.fault_at(at, why))?;
            tokens.list.push((token, at));
            at += length;
        }
        tokens.list.push((Token::End, at));
        Ok(tokens)
    }

    pub fn peek(&self) -> &Token {
        &self.list[self.next].0
    }

    pub fn advance(&mut self) {
        self.next = (self.next + 1).min(self.list.len() - 1);
    }

    /// Passes the next token if it is one of the signs.
    pub fn take(&mut self, signs: &str) -> Option<char> {
        let &Token::Sign(sign) = self.peek() else { return None };
        signs.contains(sign).then(|| self.advance()).map(|()| sign)
    }

    pub fn expect(&mut self, sign: &str) -> Result<(), RegressionError> {
        self.take(sign).map(drop).ok_or_else(|| self.expected(&format!("`{sign}`")))
    }

    pub fn name(&mut self) -> Result<String, RegressionError> {
        let Token::Name(name) = self.peek().clone() else {
            return Err(self.expected("a column's name"));
        };
        self.advance();
        Ok(name)
    }

    /// The tokens since `first` as a name for what they make, with no quotes or spaces of its own.
    pub fn label(&self, first: usize) -> String {
        let spell = |(token, _): &(Token, usize)| match token {
            Token::Name(name) => name.clone(),
            Token::Number(number) => number.to_string(),
            Token::Sign(sign) => sign.to_string(),
            Token::End => String::new(),
        };
        self.list[first..self.next].iter().map(spell).collect()
    }

    pub fn expected(&self, what: &str) -> RegressionError {
        let found = match self.peek() {
            Token::Name(name) => format!("`{name}`"),
            Token::Number(number) => format!("`{number}`"),
            Token::Sign(sign) => format!("`{sign}`"),
            Token::End => "the end".into(),
        };
        self.fault(self.next, format!("expected {what}, and found {found}"))
    }

    pub fn fault(&self, token: usize, fault: impl Into<String>) -> RegressionError {
        self.fault_at(self.list[token].1, fault)
    }

    fn fault_at(&self, at: usize, fault: impl Into<String>) -> RegressionError {
        let before: String = self.text[at.saturating_sub(QUOTED)..at].iter().collect();
        RegressionError::BadFormula {
            position: at + 1,
            before: before.trim().into(),
            fault: fault.into(),
        }
    }
}

/// The token that starts the text, and its length.
fn token(text: &[char]) -> Result<(Token, usize), String> {
    let is_word = |mark: char| mark.is_alphanumeric() || "._".contains(mark);
    let word = |length: usize| text[..length].iter().collect::<String>();
    let run = |from: usize| from + text[from..].iter().take_while(|&&mark| is_word(mark)).count();
    match text[0] {
        quote @ ('`' | '"' | '\'') => {
            let length = text[1..]
                .iter()
                .position(|&mark| mark == quote)
                .ok_or("this quote is never closed")?;
            Ok((Token::Name(text[1..=length].iter().collect()), length + 2))
        }
        sign if "+-*/:^(),=~".contains(sign) => Ok((Token::Sign(sign), 1)),
        first if is_word(first) => {
            let length = run(0);
            // The exponent of 1e-3 has a sign.
            let signed = matches!(text.get(length), Some('-' | '+')).then(|| run(length + 1));
            let number = |length: usize| Some((Token::Number(word(length).parse().ok()?), length));
            let is_numeral = first.is_ascii_digit() || first == '.';
            let found = is_numeral.then(|| number(length).or_else(|| number(signed?))).flatten();
            Ok(found.unwrap_or_else(|| (Token::Name(word(length)), length)))
        }
        other => {
            Err(format!("`{other}` has no meaning here; a name that holds it needs backticks"))
        }
    }
}
