//! Times of day, and the zones that follow them.

use super::calendar::MICROS_A_SECOND;

/// Abbreviations of zones, with their minutes east of UTC.
const ZONES: [(&str, i32); 27] = [
    ("WET", 0),
    ("WEST BST CET MEZ MET WAT", 60),
    ("CEST MESZ MEST EET SAST CAT", 120),
    ("EEST MSK EAT IDT", 180),
    ("PKT", 300),
    ("IST", 330),
    ("WIB ICT", 420),
    ("SGT HKT AWST PHT", 480),
    ("JST KST", 540),
    ("ACST", 570),
    ("AEST", 600),
    ("ACDT", 630),
    ("AEDT", 660),
    ("NZST", 720),
    ("NZDT", 780),
    ("NDT", -150),
    ("ADT BRT ART", -180),
    ("NST", -210),
    ("EDT AST", -240),
    ("EST CDT", -300),
    ("CST MDT", -360),
    ("MST PDT", -420),
    ("PST AKDT", -480),
    ("AKST", -540),
    ("HST", -600),
    ("UTC GMT", 0),
    ("Z", 0),
];

/// The abbreviations that more than one zone uses, and the zone that each is taken for.
pub const SHARED_ZONE_NAMES: [(&str, &str); 4] = [
    ("IST", "India's time"),
    ("CST", "North America's central time"),
    ("BST", "British summer time"),
    ("AST", "Atlantic time"),
];

/// The seconds east of UTC of a zone written in capitals: `Z`, `CET`, `+01:00`, `UTC-5`, `+0100 CET`.
pub fn zone_offset(zone: &str) -> Option<i32> {
    let named = |name: &str| {
        let found = ZONES.iter().find(|(names, _)| names.split(' ').any(|own| own == name));
        found.map(|(_, minutes)| 60 * minutes)
    };
    if zone == "Z" {
        return Some(0);
    }
    let Some(sign) = zone.find(['+', '-']) else { return named(zone) };
    // A name after the offset, as Go and Java write one, adds nothing to it.
    let amount = zone[sign + 1..].split([' ', '[']).next()?.replacen(':', "", 1);
    let number: i32 = amount.parse::<u16>().ok()?.into();
    let minutes = if amount.len() <= 2 { 60 * number } else { number / 100 * 60 + number % 100 };
    let is_valid = minutes < 24 * 60 && matches!(&zone[..sign], "" | "Z" | "UTC" | "GMT");
    is_valid.then_some(if zone[sign..].starts_with('-') { -60 * minutes } else { 60 * minutes })
}

/// The microseconds since midnight in `10:30[:15[.25]] [PM] [zone]`, and the zone's offset.
pub(super) fn clock(text: &str) -> Option<(f64, Option<i32>)> {
    let is_in_time = |c: char| c.is_ascii_digit() || matches!(c, ':' | '.' | ',');
    let (time, rest) = text.split_at(text.find(|c| !is_in_time(c)).unwrap_or(text.len()));
    let mut fields = time.splitn(3, ':');
    let mut hour: u32 = fields.next()?.parse().ok()?;
    let minute: u32 = fields.next()?.parse().ok()?;
    let second: f64 = fields.next().map_or(Ok(0.0), |text| text.replace(',', ".").parse()).ok()?;
    let rest = rest.trim().to_ascii_uppercase();
    let mut zone = rest.as_str();
    for (suffix, shift) in [("AM", 0), ("PM", 12)] {
        if let Some(after) = zone.strip_prefix(suffix).filter(|_| (1..=12).contains(&hour)) {
            (hour, zone) = (hour % 12 + shift, after.trim_start());
        }
    }
    let offset = if zone.is_empty() { None } else { Some(zone_offset(zone)?) };
    let seconds = 3600.0 * f64::from(hour) + 60.0 * f64::from(minute) + second;
    (hour < 24 && minute < 60 && second < 61.0)
        .then(|| ((seconds * MICROS_A_SECOND).round(), offset))
}
