//! Writes rustdoc's types as Rust, without the names of arguments.

use anyhow::{Result, bail};
use serde_json::Value;

use super::docs::{Crate, list, text, variant};
use super::exports::Exports;

/// Writes the types that one crate mentions.
#[derive(Clone, Copy)]
pub struct Writer<'a> {
    pub exports: &'a Exports<'a>,
    pub own: &'a Crate,
}

fn each(values: &Value, write: impl Fn(&Value) -> Result<String>) -> Result<Vec<String>> {
    list(values).iter().map(write).collect()
}

/// The parts between `open` and `close`, or nothing if there are none.
fn enclosed(open: &str, parts: &[String], close: &str) -> String {
    if parts.is_empty() { String::new() } else { format!("{open}{}{close}", parts.join(", ")) }
}

/// Their order means nothing.
fn sum(mut bounds: Vec<String>) -> String {
    bounds.sort();
    bounds.dedup();
    bounds.join(" + ")
}

impl Writer<'_> {
    pub fn type_(self, value: &Value) -> Result<String> {
        let (kind, inner) = variant(value);
        Ok(match kind {
            "generic" | "primitive" => text(inner).into(),
            "resolved_path" => self.path(inner)?,
            "tuple" => format!("({})", each(inner, |part| self.type_(part))?.join(", ")),
            "slice" => format!("[{}]", self.type_(inner)?),
            "array" => format!("[{}; {}]", self.type_(&inner["type"])?, text(&inner["len"])),
            "borrowed_ref" | "raw_pointer" => {
                let lifetime =
                    inner["lifetime"].as_str().map(|own| format!("{own} ")).unwrap_or_default();
                let mutable: &str = if inner["is_mutable"] == true { "mut " } else { "" };
                let sign: char = if kind == "raw_pointer" { '*' } else { '&' };
                format!("{sign}{lifetime}{mutable}{}", self.type_(&inner["type"])?)
            }
            "impl_trait" => format!("impl {}", self.bounds(inner)?),
            "dyn_trait" => {
                let mut bounds: Vec<String> =
                    each(&inner["traits"], |own| self.path(&own["trait"]))?;
                bounds.extend(inner["lifetime"].as_str().map(String::from));
                format!("dyn {}", sum(bounds))
            }
            "function_pointer" => format!("fn{}", self.call(&inner["sig"])?),
            "qualified_path" => {
                format!("{}::{}", self.type_(&inner["self_type"])?, text(&inner["name"]))
            }
            _ => bail!("a type of an unknown kind: {value}"),
        })
    }

    /// A named type or trait with its arguments.
    pub fn path(self, path: &Value) -> Result<String> {
        let arguments: String = match variant(&path["args"]) {
            ("angle_bracketed", inner) => {
                let mut parts: Vec<String> = each(&inner["args"], |argument| self.term(argument))?;
                parts.extend(each(&inner["constraints"], |own| match variant(&own["binding"]) {
                    ("equality", term) => {
                        Ok(format!("{} = {}", text(&own["name"]), self.term(term)?))
                    }
                    (_, bounds) => Ok(format!("{}: {}", text(&own["name"]), self.bounds(bounds)?)),
                })?);
                // Whether an elided lifetime is written out makes no difference to a caller.
                parts.retain(|part| part != "'_");
                enclosed("<", &parts, ">")
            }
            ("parenthesized", inner) => self.call(inner)?,
            _ => String::new(),
        };
        Ok(self.exports.name(self.own, &path["id"]) + &arguments)
    }

    fn term(self, term: &Value) -> Result<String> {
        match variant(term) {
            ("type", inner) => self.type_(inner),
            ("lifetime", inner) => Ok(text(inner).into()),
            ("const" | "constant", inner) => Ok(text(&inner["expr"]).into()),
            _ => bail!("an argument of an unknown kind: {term}"),
        }
    }

    /// The arguments and the result of a function or a closure.
    pub fn call(self, signature: &Value) -> Result<String> {
        let argument = |input: &Value| match list(input) {
            [name, own] if name == "self" => Ok(format!("self: {}", self.type_(own)?)),
            [_, own] => self.type_(own),
            _ => self.type_(input),
        };
        let arguments: String = each(&signature["inputs"], argument)?.join(", ");
        Ok(match &signature["output"] {
            Value::Null => format!("({arguments})"),
            output => format!("({arguments}) -> {}", self.type_(output)?),
        })
    }

    pub fn bounds(self, bounds: &Value) -> Result<String> {
        let bound = |bound: &Value| match variant(bound) {
            ("trait_bound", own) if own["modifier"] == "maybe" => {
                Ok(format!("?{}", self.path(&own["trait"])?))
            }
            ("trait_bound", own) => self.path(&own["trait"]),
            ("outlives", lifetime) => Ok(text(lifetime).into()),
            ("use", captured) => Ok(format!(
                "use<{}>",
                each(captured, |own| Ok(text(variant(own).1).into()))?.join(", ")
            )),
            _ => bail!("a bound of an unknown kind: {bound}"),
        };
        Ok(sum(each(bounds, bound)?))
    }

    /// The parameters, and the `where` clause into which all their bounds are put.
    pub fn generics(self, generics: &Value) -> Result<(String, String)> {
        let (mut parameters, mut clauses): (Vec<String>, Vec<String>) = (Vec::new(), Vec::new());
        for parameter in list(&generics["params"]) {
            let (name, (kind, inner)) = (text(&parameter["name"]), variant(&parameter["kind"]));
            if inner["is_synthetic"] == true {
                continue;
            }
            parameters.push(match (kind, &inner["default"]) {
                ("const", _) => format!("const {name}: {}", self.type_(&inner["type"])?),
                (_, Value::Null) => name.into(),
                (_, default) => format!("{name} = {}", self.type_(default)?),
            });
            if !list(&inner["bounds"]).is_empty() {
                clauses.push(format!("{name}: {}", self.bounds(&inner["bounds"])?));
            }
            clauses.extend(
                list(&inner["outlives"]).iter().map(|other| format!("{name}: {}", text(other))),
            );
        }
        for predicate in list(&generics["where_predicates"]) {
            match variant(predicate) {
                ("bound_predicate", own) => clauses.push(format!(
                    "{}: {}",
                    self.type_(&own["type"])?,
                    self.bounds(&own["bounds"])?
                )),
                ("lifetime_predicate", own) => {
                    let name: &str = text(&own["lifetime"]);
                    clauses.extend(
                        list(&own["outlives"])
                            .iter()
                            .map(|other| format!("{name}: {}", text(other))),
                    );
                }
                _ => bail!("a predicate of an unknown kind: {predicate}"),
            }
        }
        clauses.sort();
        Ok((enclosed("<", &parameters, ">"), enclosed(" where ", &clauses, "")))
    }
}
