//! Has rustdoc describe a workspace's libraries as JSON.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::Context;
use serde_json::Value;

/// Set when cargo calls this program in place of rustdoc.
const AS_RUSTDOC: &str = "XTASK_AS_RUSTDOC";
/// It serves the other crates, and is no part of the public interface.
pub const INTERNAL: &str = "wobs_math";

/// One library, as rustdoc describes it.
pub struct Crate {
    pub name: String,
    json: Value,
}

impl Crate {
    /// The item with this id; null if it is hidden, private or in another crate.
    pub fn item(&self, id: &Value) -> &Value {
        let item: &Value = &self.json["index"][id.to_string()];
        if is_hidden(item) { &Value::Null } else { item }
    }

    pub fn root(&self) -> &Value {
        self.item(&self.json["root"])
    }

    /// The items that this crate defines.
    pub fn items(&self) -> impl Iterator<Item = &Value> {
        let all = self.json["index"].as_object().into_iter().flat_map(|index| index.values());
        all.filter(|item| item["crate_id"] == 0 && !is_hidden(item))
    }

    /// Where the item with this id is defined, private modules included.
    pub fn definition(&self, id: &Value) -> Vec<&str> {
        list(&self.json["paths"][id.to_string()]["path"]).iter().map(text).collect()
    }
}

/// Hidden items are described too, or a public item that is defined in a hidden module would be lost.
fn is_hidden(item: &Value) -> bool {
    has_attribute(item, "doc(hidden)")
}

pub fn has_attribute(item: &Value, name: &str) -> bool {
    list(&item["attrs"]).iter().any(|attribute| attribute.to_string().contains(name))
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// The name and the content of a variant of one of rustdoc's enums.
pub fn variant(value: &Value) -> (&str, &Value) {
    let first = value.as_object().and_then(|object| object.iter().next());
    first.map_or((text(value), &Value::Null), |(name, content)| (name, content))
}

/// Runs rustdoc with its unstable options allowed, if that is what this process was started for.
///
/// JSON needs them. Allowing them for all of cargo would rerun build scripts that watch the
/// variable, and so compile most dependencies again.
pub fn act_as_rustdoc() -> Option<anyhow::Result<()>> {
    let mut rustdoc = Command::new(env::var_os(AS_RUSTDOC)?);
    let status = rustdoc.args(env::args_os().skip(1)).env("RUSTC_BOOTSTRAP", "1").status();
    Some(status.context("cannot run rustdoc").and_then(|status| {
        anyhow::ensure!(status.success(), "rustdoc failed");
        Ok(())
    }))
}

/// The libraries that the workspace publishes, with their default features.
pub fn read(workspace: &Path) -> anyhow::Result<Vec<Crate>> {
    let cargo = |arguments: &str| {
        let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
        cargo.args(arguments.split(' ')).current_dir(workspace).stderr(Stdio::inherit());
        cargo
    };
    let output =
        cargo("metadata --no-deps --format-version 1").output().context("cannot run cargo")?;
    let metadata: Value =
        serde_json::from_slice(&output.stdout).context("cargo metadata failed")?;
    let published =
        list(&metadata["packages"]).iter().filter(|package| package["publish"].is_null());
    let libraries = published
        .flat_map(|package| list(&package["targets"]))
        .filter(|target| list(&target["kind"]).iter().any(|kind| kind == "lib" || kind == "rlib"));
    let names: Vec<&str> =
        libraries.map(|target| text(&target["name"])).filter(|&name| name != INTERNAL).collect();
    let file = |name: &str| -> PathBuf {
        [text(&metadata["target_directory"]), "doc", &format!("{name}.json")].iter().collect()
    };

    // A description that is left from an earlier run must not pass for a new one.
    for stale in names.iter().map(|name| file(name)).filter(|file| file.exists()) {
        std::fs::remove_file(stale)?;
    }
    let status = cargo("doc --workspace --lib --no-deps --quiet")
        .env(AS_RUSTDOC, env::var_os("RUSTDOC").unwrap_or("rustdoc".into()))
        .env("RUSTDOC", env::current_exe()?)
        .env(
            "RUSTDOCFLAGS",
            "-Z unstable-options --output-format json --document-hidden-items --cap-lints allow",
        )
        .status()?;
    anyhow::ensure!(status.success(), "cargo doc failed");
    let read = |name: &str| {
        let bytes: Vec<u8> =
            std::fs::read(file(name)).with_context(|| format!("no JSON for {name}"))?;
        Ok(Crate { name: name.into(), json: serde_json::from_slice(&bytes)? })
    };
    names.into_iter().map(read).collect()
}
