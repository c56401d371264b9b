//! What columns are usually called.

use wobs_table::engine::{keyword, words};

/// What a column is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Unit,
    Time,
    Start,
    Stop,
    Event,
    Cost,
    Count,
    Copies,
    Cause,
    Origin,
}

const UNITS: &str = "id unit vehicle vin system subject patient engine machine car truck item asset \
                     equipment serial device component aircraft individual person sn usubjid subjid \
                     patid pid";
const MEASURES: &str = "age t day days hour hours hrs mile miles mileage km kilometers kilometres \
                        odometer week weeks month months year years cycle cycles minutes seconds date \
                        datetime timestamp futime gap gaptime time times";
const STARTS: &str = "start tstart begin entry from time1 t0 left";
const STOPS: &str = "stop tstop end exit to finish time2 right";
/// Words that leave a unit's name a unit's name, as in `Vehicle No`.
const TAGS: &str = "id no nr num number name code key tag";
/// SMRD's column that is a cost on events and the size of a group on `MEnd` rows.
pub(crate) const COST_COUNT: &str = "costcount";

pub(crate) fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|own| own == word)
}

impl Role {
    pub(crate) const ALL: [Role; 10] = [
        Role::Unit,
        Role::Time,
        Role::Start,
        Role::Stop,
        Role::Event,
        Role::Cost,
        Role::Count,
        Role::Copies,
        Role::Cause,
        Role::Origin,
    ];

    pub(crate) fn name(self) -> &'static str {
        ["unit", "time", "start", "stop", "event", "cost", "count", "copies", "cause", "origin"]
            [self as usize]
    }

    /// The option that names its column.
    pub(crate) fn option(self) -> String {
        if self == Role::Cost { "--cost-column".into() } else { format!("--{}", self.name()) }
    }

    /// How well a column's name suits the role: the lower the better, None for not at all.
    pub(crate) fn rank(self, name: &str) -> Option<u8> {
        let (whole, words): (String, Vec<String>) = (keyword(name), words(name));
        let is = |names: &str| is_among(names, &whole);
        let has = |names: &str| words.iter().any(|word| is_among(names, word));
        let ends = |names: &str| words.last().is_some_and(|word| is_among(names, word));
        let only = |names: &[&str]| words.iter().all(|w| names.iter().any(|own| is_among(own, w)));
        let is_tagged =
            |unit: &str| whole.strip_prefix(unit).is_some_and(|tag| is_among(TAGS, tag));
        let is_compound = |heads: &str| {
            let is_head =
                |head| whole.strip_prefix(head).is_some_and(|rest| is_among(MEASURES, rest));
            has(heads) && words.len() <= 3 || heads.split(' ').any(is_head)
        };
        let is_measure: bool =
            (is(MEASURES) || has(MEASURES)) && !has("start begin entry end stop exit");
        // How long the work took is an age only for want of another.
        let is_duration: bool = has("downtime down labor labour duration")
            || has("repair") && has("time hours hrs minutes");
        let tiers: [bool; 4] = match self {
            Role::Unit => [
                is(UNITS) || UNITS.split(' ').any(is_tagged) || has(UNITS) && only(&[UNITS, TAGS]),
                ends("id vin serial"),
                is("units name systems"),
                is("i"),
            ],
            Role::Time => [is("time times"), is_measure && !is_duration, is_measure, is("x")],
            Role::Start => [is(STARTS), is_compound("start begin entry from"), false, false],
            Role::Stop => [is(STOPS), is_compound("stop end exit to finish"), false, false],
            Role::Event => [
                is("event events eventtype"),
                is("status state"),
                is("code censor censored censoring cens delta indicator failure failed fail \
                    recurrence retirement")
                    || words.len() == 2 && has("event status censor") && has("code flag indicator"),
                is("c type value action activity worktype jobtype transaction recordtype"),
            ],
            Role::Cost => {
                [is("cost costs") || is(COST_COUNT), has("cost costs"), is("amount"), false]
            }
            Role::Count => [is("count counts freq frequency quantity qty"), false, false, false],
            Role::Copies => [is("units"), false, false, false],
            Role::Cause => {
                [is("cause causes"), is("failuremode failurecause causecode"), false, false]
            }
            Role::Origin => [false; 4],
        };
        tiers.iter().position(|&fits| fits).map(|tier| tier as u8)
    }
}

/// How many roles some cell of a row is a name for.
pub(crate) fn known_roles(cells: &[String]) -> usize {
    /// A header says what it is within this many names, each shorter than a sentence.
    const MAX: usize = 64;
    let names = cells.iter().take(MAX).filter(|cell| cell.len() < MAX);
    let mut known: [bool; Role::ALL.len()] = Default::default();
    for name in names.filter(|name| name.starts_with(|c: char| !c.is_ascii_digit())) {
        if let Some(role) = Role::ALL.into_iter().find(|role| role.rank(name).is_some()) {
            known[role as usize] = true;
        }
    }
    known.into_iter().filter(|&is_known| is_known).count()
}
