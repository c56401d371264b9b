//! The paths by which users reach each item, wherever it is defined.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::Context;
use serde_json::Value;

use super::docs::{Crate, INTERNAL, list, text, variant};
use super::listing::declared;

/// Marks the name of an item of the workspace that no public path leads to.
pub const UNNAMED: &str = "unexported::";

/// An item and the crate that defines it.
pub type Defined<'a> = (&'a Crate, &'a Value);

/// An item that can be reached, with all its public paths. The first is the one that it is listed
/// under.
pub struct Export<'a> {
    pub item: Defined<'a>,
    pub paths: Vec<String>,
}

pub struct Exports<'a> {
    pub crates: &'a [Crate],
    /// By the path of their definition.
    pub items: BTreeMap<Vec<&'a str>, Export<'a>>,
    /// The paths that lead to a whole crate or out of the workspace, with where they lead.
    pub foreign: Vec<(String, String)>,
    definitions: HashMap<Vec<&'a str>, Defined<'a>>,
}

impl<'a> Exports<'a> {
    /// An item stays listed under the path that `released` has for it, so that moving it to another
    /// crate changes no line as long as that path leads to it.
    pub fn new(crates: &'a [Crate], released: &str) -> anyhow::Result<Exports<'a>> {
        let defined = |own: &'a Crate| {
            own.items().map(move |item| (own.definition(&item["id"]), (own, item)))
        };
        let definitions =
            crates.iter().flat_map(defined).filter(|(path, _)| !path.is_empty()).collect();
        let mut exports =
            Exports { crates, items: BTreeMap::new(), foreign: Vec::new(), definitions };
        for own in crates {
            exports.enter((own, own.root()), &own.name)?;
        }
        let released: BTreeSet<&str> = released.lines().filter_map(declared).collect();
        for (definition, export) in &mut exports.items {
            export.paths.sort_by_cached_key(|path| {
                let is_at_home: bool = path.split("::").next() == definition.first().copied();
                (!released.contains(path.as_str()), !is_at_home, path.len(), path.clone())
            });
        }
        Ok(exports)
    }

    /// Adds what a module holds, under `prefix`.
    fn enter(&mut self, (own, module): Defined<'a>, prefix: &str) -> anyhow::Result<()> {
        for item in list(&module["inner"]["module"]["items"]).iter().map(|id| own.item(id)) {
            if item.is_null() {
                continue;
            }
            let ("use", import) = variant(&item["inner"]) else {
                self.add((own, item), format!("{prefix}::{}", text(&item["name"])))?;
                continue;
            };
            let path: String = format!("{prefix}::{}", text(&import["name"]));
            let (definition, local) = (own.definition(&import["id"]), own.item(&import["id"]));
            let target: Option<Defined<'a>> = match local["crate_id"] == 0 {
                true => Some((own, local)),
                false => self.definitions.get(&definition).copied(),
            };
            match target {
                _ if import["is_glob"] == true => {
                    let module = target.filter(|(_, item)| item["inner"]["module"].is_object());
                    self.enter(
                        module.with_context(|| format!("cannot follow {path}::*"))?,
                        prefix,
                    )?;
                }
                Some(target) if definition.len() != 1 => self.add(target, path)?,
                _ => self.foreign.push((path, self.name(own, &import["id"]))),
            }
        }
        Ok(())
    }

    fn add(&mut self, item: Defined<'a>, path: String) -> anyhow::Result<()> {
        if item.1["inner"]["module"].is_object() {
            return self.enter(item, &path);
        }
        let definition: Vec<&str> = item.0.definition(&item.1["id"]);
        anyhow::ensure!(!definition.is_empty(), "rustdoc does not say where {path} is defined");
        self.items.entry(definition).or_insert(Export { item, paths: Vec::new() }).paths.push(path);
        Ok(())
    }

    /// The name in signatures of an item that `own` mentions. It leaves out the private modules of
    /// other libraries, which change between their versions.
    pub fn name(&self, own: &'a Crate, id: &Value) -> String {
        let definition: Vec<&str> = own.definition(id);
        if let Some(export) = self.items.get(&definition) {
            return export.paths[0].clone();
        }
        match definition[..] {
            [] => UNNAMED.into(),
            [only] => only.into(),
            [library, .., last]
                if library == INTERNAL || self.crates.iter().any(|own| own.name == library) =>
            {
                format!("{UNNAMED}{last}")
            }
            ["std" | "core" | "alloc", module, .., last @ ("Error" | "Result" | "Write")]
                if module != "result" =>
            {
                format!("{module}::{last}")
            }
            ["std" | "core" | "alloc", .., last] => last.into(),
            [library, .., last] => format!("{}::{last}", library.trim_end_matches("_core")),
        }
    }
}
