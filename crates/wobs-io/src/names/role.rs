//! What a column is for, and the names that propose it.

use super::{Name, Sign, is_among};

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
    DowntimeEnd,
    Reported,
}

const UNITS: &str = "id unit vehicle vin system subject patient engine machine car truck item asset \
                     equipment serial device component aircraft individual person sn usubjid subjid \
                     patid pid";
const MORE_UNITS: &str = "turbine pump loader compressor bus locomotive train vessel tail chassis \
                          registration plate tag equnr equip participant fahrzeug maschine anlage \
                          gerat einheit seriennummer kennzeichen inventarnummer vehicule equipement \
                          appareil matricule immatriculation engin sujet equipo maquina vehiculo \
                          unidad activo paciente matricula serie";
pub(super) const MEASURES: &str = "age t day days hour hours hrs mile miles mileage km kilometers \
                                   kilometres odometer week weeks month months year years cycle \
                                   cycles minutes seconds date datetime timestamp futime gap gaptime \
                                   time times";
const MORE_MEASURES: &str = "period meter smu odo tbf ttf adt ady zeit zeitpunkt tage monat monate \
                             jahr jahre alter laufleistung kilometerstand zahlerstand temps heures \
                             jours mois annee kilometrage compteur fecha tiempo horas dias mes meses \
                             edad kilometraje horometro";
const STARTS: &str = "start tstart begin entry from time0 time1 t0 left";
const STOPS: &str = "stop tstop end exit to finish time2 right";
const MORE_STARTS: &str = "von beginn anfang debut inicio desde startdy startdt startdatum";
const MORE_STOPS: &str = "bis ende fin hasta enddy enddt enddatum t1";
/// Words that leave a unit's name a unit's name, as in `Vehicle No`.
pub(super) const TAGS: &str = "id no nr num number name code key tag nummer numero n de d";
/// SMRD's column that is a cost on events and the size of a group on `MEnd` rows.
pub(crate) const COST_COUNT: &str = "costcount";

impl Role {
    pub(crate) const ALL: [Role; 12] = [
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
        Role::DowntimeEnd,
        Role::Reported,
    ];

    /// From this rank on, a name counts only where nothing else settles the role.
    pub(crate) const LOOSE: u8 = 4;

    pub(crate) fn name(self) -> &'static str {
        match self {
            Role::Cost => "cost",
            Role::DowntimeEnd => "downtime end",
            other => other.option(),
        }
    }

    /// The option that names its column.
    pub(crate) fn option(self) -> &'static str {
        match self {
            Role::Unit => "unit",
            Role::Time => "time",
            Role::Start => "start",
            Role::Stop => "stop",
            Role::Event => "event",
            Role::Cost => "cost_column",
            Role::Count => "count",
            Role::Copies => "copies",
            Role::Cause => "cause",
            Role::Origin => "origin",
            Role::DowntimeEnd => "downtime_end",
            Role::Reported => "reported",
        }
    }

    /// How well a column's name suits the role: the lower the better, None for not at all.
    pub(crate) fn rank(self, name: &Name) -> Option<u8> {
        let tiers: [bool; 5] = match self {
            Role::Unit => [
                names_a_unit(name, UNITS),
                name.ends_in_word("id vin serial"),
                name.is("units name systems"),
                name.is("i"),
                names_a_unit(name, MORE_UNITS),
            ],
            Role::Time => time_tiers(name),
            Role::Start => {
                let is_start = is_compound(name, "start begin entry from");
                [name.is(STARTS), is_start, false, false, is_compound(name, MORE_STARTS)]
            }
            Role::Stop => {
                let is_stop = is_compound(name, "stop end exit to finish");
                [name.is(STOPS), is_stop, false, false, is_compound(name, MORE_STOPS)]
            }
            Role::Event => [
                name.is("event events eventtype cnsr"),
                name.is("status state"),
                name.is("code censor censored censoring cens delta indicator failure failed fail \
                     recurrence retirement")
                    || name.words.len() == 2
                        && name.has("event status censor")
                        && name.has("code flag indicator"),
                name.is("c type value action activity worktype jobtype transaction recordtype"),
                name.is("ereignis vorgang art typ evenement statut evento tipo estado what"),
            ],
            Role::Cost => [
                name.is("cost costs") || name.is(COST_COUNT),
                name.has("cost costs"),
                name.is("amount"),
                false,
                name.ends_in("cost kosten betrag")
                    || name.has("amount paid cout couts montant coste costo costes importe"),
            ],
            Role::Count => {
                let is_count = name.is("count counts freq frequency quantity qty");
                [is_count, false, false, false, Sign::Quantity.fits(name)]
            }
            Role::Copies => [name.is("units"), false, false, false, false],
            Role::Cause => [
                name.is("cause causes"),
                name.is("failuremode failurecause causecode"),
                false,
                false,
                name.is(
                    "mode part causalpart failedpart problem problemcode failurecode faultcode \
                     fault vmrssystem whathappened aedecod ursache schadensbild causa",
                ),
            ],
            Role::Origin | Role::DowntimeEnd | Role::Reported => [false; 5],
        };
        tiers.iter().position(|&fits| fits).map(|tier| tier as u8)
    }
}

fn names_a_unit(name: &Name, units: &str) -> bool {
    let is_plain = |word: &String| is_among(units, word) || is_among(TAGS, word);
    name.is(units) || name.joins(units, TAGS) || name.has(units) && name.words.iter().all(is_plain)
}

fn is_compound(name: &Name, heads: &str) -> bool {
    name.has(heads) && name.words.len() <= 3 || name.joins(heads, MEASURES)
}

fn time_tiers(name: &Name) -> [bool; 5] {
    let is_edge = name.has("start begin entry end stop exit");
    let is_measure = (name.is(MEASURES) || name.has(MEASURES)) && !is_edge;
    // How long the work took is an age only for want of another.
    let is_duration = Sign::Duration.fits(name);
    let is_loose = name.has(MORE_MEASURES)
        || name.ends_in("date datum stunden")
        || name.has(MEASURES) && name.words.len() > 3
        || Sign::Onset.fits(name);
    [
        name.is("time times aval"),
        is_measure && !is_duration,
        is_measure,
        name.is("x"),
        is_loose && !is_duration,
    ]
}
