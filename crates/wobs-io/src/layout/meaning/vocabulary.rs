//! What words in an event column tend to mean. They decide nothing without a warning.

use wobs_table::Remedy;

use crate::names::Name;

/// What a word suggests, other than an event to count.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sense {
    Arrival,
    Departure,
    Death,
    PlannedWork,
}

impl Sense {
    pub(super) fn fits(self, text: &str) -> bool {
        // Whole texts, and then single words that tell in any text.
        let (wholes, parts) = match self {
            Sense::Arrival => (
                "begin entry enter entered started install delivery sale sold baseline inservice \
                 startofobservation startofstudy startoffollowup backinservice returnedtoservice \
                 putinservice putintoservice beginn anfang inbetriebnahme debut miseenservice inicio",
                "commissioned commissioning installed installation purchased purchase bought \
                 acquired delivered enrolled enrolment enrollment randomised randomized",
            ),
            Sense::Departure => (
                "stop exit suspension ended finish finished lost lastvisit lastcontact lastfollowup \
                 losttofollowup endofobservation endofstudy endoffollowup outofservice \
                 takenoutofservice removedfromservice stillrunning ende stillgelegt reforme baja",
                "censor censored suspended retired retirement withdrawn withdrawal withdrew \
                 decommissioned expired",
            ),
            Sense::Death => (
                "dead writtenoff tod verstorben verschrottet deces decede muerte fallecido",
                "died death deceased scrapped",
            ),
            Sense::PlannedWork => (
                "pm ppm pdm prev cal service serviced oilchange checkup reading meterreading visit \
                 planned plannedmaintenance wartung",
                "inspection inspected scheduled preventive preventative routine calibration \
                 inspektion vorbeugend preventif preventivo preventiva inspeccion",
            ),
        };
        let name = Name::new(text);
        (name.is(wholes) || name.has(parts)) && !name.has("un non not")
    }

    /// What to do with those words if that was meant.
    pub(super) fn remedies(self, words: &str) -> Vec<Remedy> {
        let remedy = |purpose: &str, option: &str| Remedy::new(purpose).set(option, words);
        match self {
            Sense::Arrival => vec![
                remedy("if it starts observation", "start_code"),
                remedy("to leave it out", "ignore_code"),
            ],
            Sense::Departure => vec![remedy("if it ends observation", "end_code")],
            Sense::Death => vec![
                remedy("if it is a death", "terminal"),
                remedy("if it only ends observation", "end_code"),
            ],
            Sense::PlannedWork => vec![remedy("without planned work", "ignore_code")],
        }
    }
}

/// Whether a text speaks of an event, and so marks no window wherever it stands.
pub(super) fn is_mishap(text: &str) -> bool {
    Sense::Death.fits(text)
        || Name::new(text).holds("fail fault break broke repair claim event relapse recur")
}

pub(crate) fn sounds_like_an_end(text: &str) -> bool {
    Sense::Departure.fits(text) || Sense::Death.fits(text)
}

pub(crate) fn sounds_like_a_death(text: &str) -> bool {
    Sense::Death.fits(text)
}

/// Whether the result of a test or an inspection says that nothing was wrong.
pub(crate) fn is_pass(text: &str) -> bool {
    Name::new(text).is("pass passed ok good nofault nofaultfound nff bestanden conforme aprobado")
}

pub(crate) fn is_planned(text: &str) -> bool {
    Sense::PlannedWork.fits(text)
}

/// Whether a status says that the order or the claim came to nothing.
pub(crate) fn is_cancelled(text: &str) -> bool {
    let name = Name::new(text);
    name.is("can canc void") || name.has("dlfl dlt lovm") || name.holds("incomplete cancel reject denied declined voided duplicate storn abgelehnt annul rejet anulad rechaz")
}

/// Whether a status says how far the paperwork has come, and nothing of the unit.
pub(crate) fn is_paperwork(text: &str) -> bool {
    is_cancelled(text)
        || Name::new(text).is(
            "open close closed comp complete completed done appr approved wappr inprg inprogress wmatl \
             wsch pending paid submitted new teco clsd noco offen erledigt abgeschlossen ouvert \
             cloture termine abierta abierto cerrada cerrado",
        )
}
