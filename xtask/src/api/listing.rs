//! The lines of the listing, each of the form `subject :: what holds of it`.
//!
//! Additions that break callers change a line too: a variant of an exhaustive enum, a field of a
//! struct that can be written as a literal, and a required method of a trait.

use std::collections::BTreeSet;

use anyhow::{Result, bail};
use serde_json::Value;

use super::docs::{has_attribute, list, text, variant};
use super::exports::{Exports, UNNAMED};
use super::signature::Writer;

const SEPARATOR: &str = " :: ";
const ALIAS: &str = "is ";
/// The compiler implements these, and stable code cannot name them.
const UNSTABLE_TRAITS: [&str; 4] = ["Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin"];

/// What a line is about.
pub fn subject(line: &str) -> &str {
    line.split(SEPARATOR).next().unwrap_or(line)
}

/// The line's subject, unless that is only another path to an item.
pub fn declared(line: &str) -> Option<&str> {
    line.split_once(SEPARATOR).filter(|(_, fact)| !fact.starts_with(ALIAS)).map(|(path, _)| path)
}

pub fn lines(exports: &Exports<'_>) -> Result<BTreeSet<String>> {
    let mut listing = Listing(BTreeSet::new());
    for (path, target) in &exports.foreign {
        listing.add(path, format!("{ALIAS}{target}"));
    }
    for export in exports.items.values() {
        let ((own, item), path) = (export.item, &export.paths[0]);
        listing.item(Writer { exports, own }, path, item)?;
        export.paths[1..].iter().for_each(|other| listing.add(other, format!("{ALIAS}{path}")));
    }
    for own in exports.crates {
        for block in own.items().map(|item| &item["inner"]["impl"]) {
            if block.is_object() && block["blanket_impl"].is_null() && block["is_negative"] != true
            {
                listing.implementation(Writer { exports, own }, block)?;
            }
        }
    }
    Ok(listing.0)
}

struct Listing(BTreeSet<String>);

fn is_exhaustive(item: &Value) -> bool {
    !has_attribute(item, "non_exhaustive")
}

/// Those of the items with these ids that can be seen.
fn members<'a>(writer: Writer<'a>, ids: &Value) -> Vec<&'a Value> {
    list(ids).iter().map(|id| writer.own.item(id)).filter(|item| !item.is_null()).collect()
}

fn names<'a>(items: impl IntoIterator<Item = &'a &'a Value>) -> Vec<&'a str> {
    items.into_iter().map(|item| text(&item["name"])).collect()
}

impl Listing {
    fn add(&mut self, subject: &str, fact: impl AsRef<str>) {
        self.0.insert(format!("{subject}{SEPARATOR}{}", fact.as_ref()));
    }

    fn members(&mut self, writer: Writer<'_>, owner: &str, members: &[&Value]) -> Result<()> {
        members.iter().try_for_each(|item| {
            self.item(writer, &format!("{owner}::{}", text(&item["name"])), item)
        })
    }

    fn item(&mut self, writer: Writer<'_>, path: &str, item: &Value) -> Result<()> {
        let (kind, inner) = variant(&item["inner"]);
        let (parameters, clause) = writer.generics(&inner["generics"])?;
        match kind {
            "function" => {
                let flags = [("is_unsafe", "unsafe "), ("is_async", "async ")];
                let prefix: String = flags
                    .iter()
                    .filter(|flag| inner["header"][flag.0] == true)
                    .map(|flag| flag.1)
                    .collect();
                self.add(
                    path,
                    format!("{prefix}fn{parameters}{}{clause}", writer.call(&inner["sig"])?),
                );
                if inner["header"]["is_const"] == true {
                    self.add(path, "can be called in a constant");
                }
            }
            "struct" | "variant" => {
                self.add(path, format!("{kind}{parameters}{clause}"));
                self.fields(writer, path, item, &inner["kind"])?;
            }
            "enum" => {
                self.add(path, format!("enum{parameters}{clause}"));
                let variants: Vec<&Value> = members(writer, &inner["variants"]);
                if is_exhaustive(item) && variants.len() == list(&inner["variants"]).len() {
                    self.add(
                        path,
                        format!("has only the variants {}", names(&variants).join(", ")),
                    );
                }
                self.members(writer, path, &variants)?;
            }
            "trait" => self.trait_(writer, path, inner)?,
            "struct_field" => self.add(path, format!("field {}", writer.type_(inner)?)),
            "constant" | "assoc_const" => {
                self.add(path, format!("const {}", writer.type_(&inner["type"])?))
            }
            "static" => self.add(path, format!("static {}", writer.type_(&inner["type"])?)),
            "assoc_type" if inner["type"].is_null() => {
                self.add(
                    path,
                    format!("type{parameters}: {}{clause}", writer.bounds(&inner["bounds"])?),
                );
            }
            "type_alias" | "assoc_type" => {
                self.add(
                    path,
                    format!("type{parameters} = {}{clause}", writer.type_(&inner["type"])?),
                );
            }
            "macro" => self.add(path, "macro"),
            _ => bail!("{path} is of an unknown kind, {kind}"),
        }
        Ok(())
    }

    /// The fields of a struct or a variant, and whether a literal or a pattern can name them all.
    fn fields(
        &mut self,
        writer: Writer<'_>,
        path: &str,
        item: &Value,
        shape: &Value,
    ) -> Result<()> {
        let (_, inner) = variant(shape);
        let ids: &Value = if inner.is_object() { &inner["fields"] } else { inner };
        let fields: Vec<&Value> = members(writer, ids);
        if is_exhaustive(item)
            && inner["has_stripped_fields"] != true
            && fields.len() == list(ids).len()
        {
            let mut names: Vec<&str> = names(&fields);
            names.sort_unstable();
            self.add(
                path,
                match inner {
                    Value::Null => "has no fields".into(),
                    Value::Array(_) => format!("has only the fields ({})", names.join(", ")),
                    _ => format!("has only the fields {{{}}}", names.join(", ")),
                },
            );
        }
        self.members(writer, path, &fields)
    }

    fn trait_(&mut self, writer: Writer<'_>, path: &str, inner: &Value) -> Result<()> {
        let (parameters, clause) = writer.generics(&inner["generics"])?;
        let prefix: &str = if inner["is_unsafe"] == true { "unsafe " } else { "" };
        self.add(
            path,
            format!("{prefix}trait{parameters}: [{}]{clause}", writer.bounds(&inner["bounds"])?),
        );
        if inner["is_dyn_compatible"] == true {
            self.add(path, "can be a trait object");
        }
        let items: Vec<&Value> = members(writer, &inner["items"]);
        let is_required = |item: &&&Value| match variant(&item["inner"]) {
            ("function", own) => own["has_body"] != true,
            ("assoc_const", own) => own["value"].is_null(),
            (_, own) => own["type"].is_null(),
        };
        let mut required: Vec<&str> = names(items.iter().filter(is_required));
        required.sort_unstable();
        self.add(path, format!("requires only [{}]", required.join(", ")));
        self.members(writer, path, &items)
    }

    fn implementation(&mut self, writer: Writer<'_>, block: &Value) -> Result<()> {
        let (owner, (_, clause)) =
            (writer.type_(&block["for"])?, writer.generics(&block["generics"])?);
        let mut items: Vec<&Value> = members(writer, &block["items"]);
        if owner.contains(UNNAMED) {
            return Ok(());
        } else if block["trait"].is_null() {
            return self.members(
                writer,
                &if clause.is_empty() { owner } else { format!("<{owner}{clause}>") },
                &items,
            );
        }
        let name: String = writer.path(&block["trait"])?;
        if !UNSTABLE_TRAITS.contains(&name.as_str()) && !name.contains(UNNAMED) {
            self.add(&owner, format!("implements {name}{clause}"));
            items.retain(|item| item["inner"]["assoc_type"].is_object());
            self.members(writer, &format!("<{owner} as {name}>"), &items)?;
        }
        Ok(())
    }
}
