//! The `log` and `events` layouts: pairs each unit's `Start` and `End` rows into windows.

use std::collections::VecDeque;

use rayon::slice::ParallelSliceMut;
use wobs_data::FaultKind;
use wobs_data::engine::is_after;
use wobs_table::engine::Numbers;

use super::histories::Histories;
use super::meaning::{Meaning, Meanings};
use super::rows::Rows;

/// A row that opens or closes a window. They sort by unit and age, openings first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Edge {
    unit: u32,
    age_bits: u64,
    side: Side,
    at: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Start,
    End,
    Death,
}

impl Edge {
    fn age(&self) -> f64 {
        f64::from_bits(self.age_bits)
    }
}

/// `has_cost_count` says that the column of costs also holds the sizes of groups.
pub(super) fn add(
    rows: &Rows,
    meanings: &Meanings,
    has_cost_count: bool,
    histories: &mut Histories<'_>,
) {
    let sizes: Option<&Numbers> =
        rows.count.as_ref().or(rows.cost.as_ref().filter(|_| has_cost_count));
    let mut edges: Vec<Edge> = Vec::with_capacity(rows.len());
    let mut group_rows: Vec<usize> = Vec::new();
    // A row to blame for each unit that has no End; none if a faulty row may have been its End.
    let mut last_rows: Vec<Option<u32>> = vec![None; histories.unit_count()];
    let mut is_spoiled: Vec<bool> = vec![false; histories.unit_count()];
    histories.builder.reserve(0, rows.len());
    for at in 0..rows.len() {
        let Some(unit) = histories.unit(rows, at) else { continue };
        let meaning: Meaning = meanings.of(rows, at);
        last_rows[unit] = Some(at as u32);
        if meaning == Meaning::Ignored {
            histories.pass(rows, at, unit);
            continue;
        }
        let age = match meaning {
            Meaning::Events(times) => histories.event_age(rows, at, unit, times),
            Meaning::Death | Meaning::Unknown => histories.age(rows.when(), rows, at),
            _ => histories.edge(rows.when(), rows, at),
        };
        is_spoiled[unit] |=
            meaning == Meaning::Unknown || age.is_none() && !matches!(meaning, Meaning::Events(_));
        let Some(age) = age else { continue };
        histories.happen(rows, at, unit, age, meaning);
        let side: Side = match meaning {
            Meaning::Start | Meaning::GroupStart => Side::Start,
            Meaning::End | Meaning::GroupEnd => Side::End,
            Meaning::Death => Side::Death,
            Meaning::Events(_) | Meaning::Ignored | Meaning::Unknown => continue,
        };
        if matches!(meaning, Meaning::GroupStart | Meaning::GroupEnd) {
            group_rows.push(at);
            // The size need stand on only one of a group's rows.
            if let Some(sizes) = sizes.filter(|sizes| sizes.values[at] != 0.0) {
                histories.size(sizes, rows, at, unit);
            }
        }
        if side == Side::Start {
            histories.open(at, unit, age);
        }
        edges.push(Edge { unit: unit as u32, age_bits: age.to_bits(), side, at: at as u32 });
    }
    for at in group_rows {
        if histories
            .unit(rows, at)
            .is_some_and(|unit| !histories.has_size(unit) && histories.abandon(unit))
        {
            let detail = || "no count says how many units the group stands for".into();
            histories.fault(FaultKind::BadCount, rows, at, detail);
        }
    }

    if !edges.is_sorted() {
        edges.par_sort_unstable();
    }
    histories.builder.reserve(edges.len(), 0);
    let mut open: VecDeque<Edge> = VecDeque::new();
    for own in edges.chunk_by_mut(|a, b| a.unit == b.unit) {
        let unit: usize = own[0].unit as usize;
        if let Some(last) = last_rows[unit].take().filter(|_| !is_spoiled[unit]) {
            pair(own, &mut open, (rows, last as usize), histories);
        }
    }
    for (unit, at) in last_rows.into_iter().enumerate().filter(|(unit, _)| !is_spoiled[*unit]) {
        if let Some(at) = at.filter(|&at| histories.unit(rows, at as usize) == Some(unit)) {
            if let Some(end) = histories.open_end(unit) {
                histories.window(rows, at as usize, unit, 0.0, end);
                continue;
            }
            let detail = || "this is the unit's last row, and none ends its history".into();
            histories.fault(FaultKind::MissingEnd, rows, at as usize, detail);
        }
    }
}

/// Each `End` closes the earliest window that is open; the builder merges those that overlap. `last`
/// is the unit's last row.
fn pair(
    edges: &mut [Edge],
    open: &mut VecDeque<Edge>,
    (rows, last): (&Rows, usize),
    histories: &mut Histories<'_>,
) {
    let unit: usize = edges[0].unit as usize;
    // A Start that is later than its End only by rounding must still come first.
    for index in 1..edges.len() {
        let (before, edge) = (edges[index - 1], edges[index]);
        if edge.side < before.side && !is_after(edge.age(), before.age()) {
            edges.swap(index - 1, index);
        }
    }
    open.clear();
    if edges.iter().all(|edge| edge.side != Side::Start) {
        open.push_back(Edge { age_bits: 0, ..edges[0] });
    }
    let mut is_dead: bool = false;
    for (index, edge) in edges.iter().enumerate() {
        let (at, age): (usize, f64) = (edge.at as usize, edge.age());
        match edge.side {
            _ if is_dead => {}
            Side::Start => open.push_back(*edge),
            Side::Death => {
                open.drain(..).for_each(|start| histories.window(rows, at, unit, start.age(), age));
                is_dead = true;
            }
            Side::End => {
                let Some(start) = open.pop_front() else {
                    let next = edges[index..].iter().find(|later| later.side == Side::Start);
                    return histories.fault(FaultKind::EndBeforeStart, rows, at, || match next {
                        Some(next) => format!(
                            "no window is open at the End at {age}; the next Start is at {}",
                            next.age()
                        ),
                        None => format!(
                            "no window is open at the End at {age}: an earlier row closed it"
                        ),
                    });
                };
                histories.window(rows, at, unit, start.age(), age);
            }
        }
    }
    if let (1, Some(end)) = (open.len(), histories.open_end(unit)) {
        histories.window(rows, last, unit, open[0].age(), end.max(open[0].age()));
    } else if let Some(start) = open.back() {
        let detail = || format!("the unit has more Starts than Ends, the last at {}", start.age());
        histories.fault(FaultKind::MissingEnd, rows, start.at as usize, detail);
    }
}
