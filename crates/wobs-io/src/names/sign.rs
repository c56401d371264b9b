//! What a name suggests about a column, short of a role.

use super::Name;
use super::role::TAGS;

/// What a column may hold, by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    /// When the failure or the episode began.
    Onset,
    /// When the repair or the episode ended.
    Restored,
    /// How long the work took.
    Duration,
    /// The time since the previous event.
    Gap,
    /// When the unit entered service or the trial.
    InService,
    /// When it was made or born.
    Built,
    /// When it left service or the trial, or how far it has been followed.
    OutOfService,
    /// The first or last day of treatment, which is not that of follow-up.
    Treatment,
    /// A death or a scrapping.
    Death,
    /// The number of a work order, a claim or a row.
    RecordNumber,
    /// A number of events.
    Tally,
    /// A number of parts or of returned units.
    Quantity,
    /// A number of units at risk.
    AtRisk,
    /// A number of units sold or shipped.
    Shipped,
    /// Whether the row is a failure.
    Mishap,
    /// The kind of work or of record.
    Kind,
    /// How far the paperwork has come.
    Status,
    /// Anything else that describes an event or a unit, and does not name one.
    Description,
}

const RECORDS: &str = "claim wo workorder work order notification ticket ro job record row case \
                       incident report failure event repair invoice meldung auftrag ot orden aviso \
                       avis intervention";
const TALLIES: &str = "events failures claims returns repairs faults breakdowns incidents defects \
                       nevent nevents ausfalle pannes defaillances fallos fallas averias";

impl Sign {
    pub(crate) fn fits(self, name: &Name) -> bool {
        match self {
            Sign::Onset => {
                name.is("astdt astdy astdtm aestdtc aestdy onset")
                    || name.holds(
                        "malfunct failure faildate failed breakdown outage onset storung ausfall \
                         panne averia falla fallo",
                    ) && name.holds("date start begin debut datum fecha inicio")
                        && !Sign::Restored.fits(name)
            }
            Sign::Restored => {
                name.is("aendt aendy aeendtc actfinish")
                    || name.has("end ende fin finish finished restored resolved completed closed")
                    || name.holds(
                        "remiseenservice returntoservice returnedtoservice backinservice \
                         storungsende completion discharge",
                    )
            }
            Sign::Duration => {
                name.has("downtime down labor labour duration dur duree duracion")
                    || name.has("repair") && name.has("time hours hrs minutes")
                    || name.holds("dauer")
            }
            Sign::Gap => name.has("gap gaps gaptime tbf between interarrival interfailure"),
            Sign::InService => {
                let is_it = name.is("randdt trtsdt rfstdtc random")
                    || name.has(
                        "sale sold delivery delivered purchase purchased installed installation \
                         install commissioned commissioning acquired acquisition enrolled \
                         enrolment enrollment randomised randomized randomisation randomization \
                         registration shipped ship vente livraison venta entrega instalacion alta",
                    )
                    || name.holds(
                        "inservice saledate installdate startup inbetriebnahme verkauf zulassung \
                         miseenservice puestaenmarcha puestaenservicio",
                    );
                is_it && !Sign::Restored.fits(name) && !Sign::OutOfService.fits(name)
            }
            Sign::Built => name.holds(
                "build built manufactur production birth brthdt baujahr herstell fabrication \
                 fabricacion",
            ),
            Sign::OutOfService => {
                name.is("eosdt eosdy rfendt rfendtc lstalvdt trtedt trtdur trtdurd futime fu")
                    || name.has("current latest baja")
                    || name.holds(
                        "deactivat decommission retire scrapped disposal disposed outofservice \
                         followup lastcontact lastvisit lastseen ausserbetrieb stilllegung reforme \
                         horsservice",
                    )
            }
            Sign::Treatment => name.is("trtsdt trtedt trtdur trtdurd"),
            Sign::Death => {
                name.is("dthfl dthdt dthdtc dthdy")
                    || name.has("death died dead deceased scrapped terminal tod deces muerte")
                    || name.holds("verstorben verschrott deathdate")
            }
            Sign::RecordNumber => {
                name.is("wo wonum notification meldung auftrag order ticket claim record row ot")
                    || name.joins(RECORDS, TAGS)
                    || name.has(RECORDS) && (name.has_number_sign || name.has("id no nr number"))
                    || name.is("workorder")
            }
            Sign::Tally => {
                (name.is(TALLIES) || name.has(TALLIES) || name.has("count counts anzahl"))
                    && !name.has("time date age days hours between")
            }
            Sign::Quantity => name.has("quantity qty menge quantite cantidad"),
            Sign::AtRisk => {
                name.is("units systems vehicles population fleet fleetsize bestand parc")
                    || name.holds("atrisk nrisk inservice inoperation numberofunits installedbase")
            }
            Sign::Shipped => {
                name.is("n count units weight volume")
                    || Sign::Quantity.fits(name)
                    || name.has("shipped sold sales shipments units verkauft stuck vendus unidades")
            }
            Sign::Mishap => {
                name.is("trtemfl")
                    || name.holds(
                        "breakdown failure failed unplanned unscheduled relapse recur lesion \
                         infection exacerbation readmission hospitali ausfall panne averia",
                    )
            }
            Sign::Kind => {
                name.has("type category class classification kind tipo nature")
                    || name.ends_in("type typ art activity action") && !name.ends_in("start part")
            }
            Sign::Status => name.holds("status statut estado") || name.is("state etat"),
            Sign::Description => {
                name.holds("descri text comment remark note bezeichnung beschreibung severity")
                    || name.has("what mode cause model make arm sex site plant group part")
                    || Sign::Kind.fits(name)
                    || Sign::Status.fits(name)
            }
        }
    }
}
