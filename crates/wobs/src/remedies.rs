//! Which remedies an analysis may offer, and how a sentence puts them.

use wobs_io::{Action, Remedy, Setting};

use crate::options::Struct;

/// Keeps the remedies that a user of these options can follow. Shared code offers whatever helps in
/// any analysis, and need not know which options were given.
pub(crate) fn keep_usable<O: Struct>(remedies: &mut Vec<Remedy>, options: &O) {
    let is_usable = |setting: &Setting| {
        setting.action == Action::Remove
            || O::declared().iter().any(|spec| spec.name == setting.option && !spec.is_refused)
    };
    remedies.retain_mut(|remedy| {
        let is_about_the_data = remedy.settings.is_empty();
        (remedy.settings).retain(|setting| {
            setting.action != Action::Remove || options.is_given(&setting.option)
        });
        // Another analysis has options of its own.
        is_about_the_data
            || remedy.command.is_some()
            || (!remedy.settings.is_empty() && remedy.settings.iter().all(is_usable))
    });
}

/// "for more precision, give --estimator nhpp and leave out --ci".
pub(crate) fn in_words(remedy: &Remedy) -> String {
    let (removed, given): (Vec<_>, Vec<_>) =
        remedy.settings.iter().partition(|setting| setting.action == Action::Remove);
    let is_replaced = |old: &Setting| given.iter().any(|new| new.option == old.option);
    let removed: Vec<_> =
        removed.into_iter().filter(|old| !is_replaced(old)).map(Setting::flag).collect();
    let given: Vec<_> = given.iter().map(ToString::to_string).collect();
    let command = remedy.command.as_ref().map_or(String::new(), |own| format!("`wobs {own}`"));
    let steps = [("use", command), ("give", given.join(" ")), ("leave out", removed.join(" and "))];
    let steps = steps.iter().filter(|(_, flags)| !flags.is_empty());
    let steps: Vec<_> = steps.map(|(verb, flags)| format!("{verb} {flags}")).collect();

    let mut parts = vec![remedy.purpose.clone(), steps.join(" and ")];
    parts.retain(|part| !part.is_empty());
    let events = remedy.events.map(|events| format!(" ({})", crate::counted(events, "event")));
    parts.join(", ") + &events.unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::Options;

    #[test]
    fn a_remedy_is_dropped_if_an_option_is_lacking_or_there_is_nothing_to_remove() {
        let mut options = Options::default();
        options.data.cost = true;
        let mut remedies = vec![
            Remedy::new("lacking").set("estimator", "np").enable("drop_outside"),
            Remedy::new("idle").remove("by"),
            Remedy::new("to count").remove("by").remove("cost").set("until", 9).finding(1200),
            Remedy::new("correct the file"),
        ];
        keep_usable(&mut remedies, &options);
        assert_eq!(
            remedies.iter().map(in_words).collect::<Vec<_>>(),
            ["to count, give --until 9 and leave out --cost (1,200 events)", "correct the file"]
        );
    }
}
