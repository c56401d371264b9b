//! What columns are usually called, in English, German, French and Spanish, and by CDISC.
//!
//! A name only proposes a role: the column's contents must bear it out.

mod role;
mod sign;

use wobs_table::engine::{keyword, words};

pub(crate) use self::role::{COST_COUNT, Role};
pub(crate) use self::sign::Sign;

pub(crate) fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|own| own == word)
}

/// A name or a word as it is compared: in lower case, without accents or punctuation.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    whole: String,
    words: Vec<String>,
    has_number_sign: bool,
}

fn unaccented(word: String) -> String {
    if word.is_ascii() {
        return word;
    }
    let plain = |letter: char| match letter {
        'à' | 'á' | 'â' | 'ä' => 'a',
        'ç' => 'c',
        'è' | 'é' | 'ê' | 'ë' => 'e',
        'í' | 'î' | 'ï' => 'i',
        'ñ' => 'n',
        'ó' | 'ô' | 'ö' => 'o',
        'ù' | 'ú' | 'û' | 'ü' => 'u',
        other => other,
    };
    word.replace('ß', "ss").chars().map(plain).collect()
}

impl Name {
    pub(crate) fn new(text: &str) -> Name {
        Name {
            whole: unaccented(keyword(text)),
            words: words(text).into_iter().map(unaccented).collect(),
            has_number_sign: text.contains(['#', '°', '№']),
        }
    }

    /// Whether the whole name is one of `names`, which have spaces between them.
    pub(crate) fn is(&self, names: &str) -> bool {
        is_among(names, &self.whole)
    }

    /// Whether any of its words is.
    pub(crate) fn has(&self, names: &str) -> bool {
        self.words.iter().any(|word| is_among(names, word))
    }

    /// Whether any of `stems` occurs in it, as in a German compound or in `REPORTDATE`.
    pub(crate) fn holds(&self, stems: &str) -> bool {
        stems.split(' ').any(|stem| self.whole.contains(stem))
    }

    fn ends_in_word(&self, names: &str) -> bool {
        self.words.last().is_some_and(|word| is_among(names, word))
    }

    fn ends_in(&self, stems: &str) -> bool {
        stems.split(' ').any(|stem| self.whole.ends_with(stem))
    }

    /// Whether it is one of a series of times between events, such as `TBF2`.
    pub(crate) fn is_numbered_gap(&self) -> bool {
        self.numbered()
            .is_some_and(|(stem, _)| Sign::Gap.fits(self) || Sign::Gap.fits(&Name::new(&stem)))
    }

    /// Whether it is one of `heads` followed by one of `tails`.
    fn joins(&self, heads: &str, tails: &str) -> bool {
        let is_head =
            |head| self.whole.strip_prefix(head).is_some_and(|rest| is_among(tails, rest));
        heads.split(' ').any(is_head)
    }

    /// The name without its one number, and that number: `etime` and 2 for `etime2`.
    pub(crate) fn numbered(&self) -> Option<(String, u32)> {
        let from = self.whole.find(|c: char| c.is_ascii_digit())?;
        let length = self.whole[from..].bytes().take_while(u8::is_ascii_digit).count();
        let stem = [&self.whole[..from], &self.whole[from + length..]].concat();
        Some((stem, self.whole[from..from + length].parse().ok()?))
    }
}

/// How many roles some cell of a row is a name for.
pub(crate) fn known_roles(cells: &[String]) -> usize {
    /// A header says what it is within this many names, each shorter than a sentence.
    const MAX: usize = 64;
    let names = cells.iter().take(MAX).filter(|cell| cell.len() < MAX);
    let mut known: [bool; Role::ALL.len()] = Default::default();
    for name in names.filter(|name| name.starts_with(|c: char| !c.is_ascii_digit())) {
        let name = Name::new(name);
        // Looser names, such as `Pump` or `Part`, are common in rows of data too.
        let fits = |role: &Role| role.rank(&name).is_some_and(|rank| rank < Role::LOOSE);
        if let Some(role) = Role::ALL.into_iter().find(fits) {
            known[role as usize] = true;
        }
    }
    known.into_iter().filter(|&is_known| is_known).count()
}
