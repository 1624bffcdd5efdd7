//! The arrival-time formula as a table, derived from the weak orders of two intervals.
//!
//! At a quadrature node let F_k = 1/φ_k. Every term is a node weight times, for each block of
//! coinciding indices, a factor q^a F^b, with Y_im summed over those of i and m that are not output
//! indices. Sorting the terms by what they need leaves four matrix products for the whole formula.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use crate::arith::partitions::mergers;
use itertools::{Itertools, iproduct};

/// How many gaps of an order are covered by 0, 1 and 2 of the intervals.
pub type Gaps = [usize; 3];

/// q^a F^b.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Power {
    pub b: usize,
    pub a: usize,
}

/// What Y contributes at index k.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FromY {
    One,
    /// Y_kk.
    Diagonal,
    /// Σ_m Y_km q_m^e F_m.
    Product(usize),
}

/// Where the value at index k goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slot {
    /// To every entry (j, k), times this power at j.
    Outer(Power),
    /// To the entry (k, k).
    Diagonal,
    /// To every entry of row k.
    Row,
}

/// multiplicity · node weight · (a sum over an index that is not an output, if any).
#[derive(Clone, Copy, Debug)]
pub struct NodeWeight {
    pub multiplicity: f64,
    /// A place in `TermTable::gaps`.
    pub gaps: usize,
    /// A place in `TermTable::sums`.
    pub sum: Option<usize>,
}

/// For each power b of F, the powers a of q with the place of their node coefficient.
pub type PowerTerms = Vec<(usize, Vec<(usize, usize)>)>;

/// A sum H of terms; the result is (H + Hᵀ)/2.
#[derive(Clone, Debug, Default)]
pub struct TermTable {
    pub gaps: Vec<Gaps>,
    pub sums: Vec<(FromY, Power)>,
    pub coefficients: Vec<Vec<NodeWeight>>,
    pub slots: Vec<(Slot, Vec<(FromY, PowerTerms)>)>,
    /// The coefficient that goes to every entry.
    pub constant: Option<usize>,
}

#[derive(Clone)]
pub struct ArrivalFormula {
    /// The terms that read Y through products and its diagonal.
    pub main: TermTable,
    /// The terms that multiply Y_jl itself. They do not depend on Y, and are summed once.
    pub entrywise: TermTable,
}

struct OrderTerm {
    /// `None` for a term that goes to every entry.
    target: Option<(Slot, FromY, Power)>,
    gaps: Gaps,
    sum: Option<(FromY, Power)>,
    multiplicity: i64,
}

/// The formula for dimension n. It is the same for every n ≥ 4.
pub fn formula(n: usize) -> &'static ArrivalFormula {
    static BY_MARKED: [OnceLock<ArrivalFormula>; 5] = [const { OnceLock::new() }; 5];
    BY_MARKED[n.min(4)].get_or_init(|| {
        let (mut main, mut entrywise) = (Vec::new(), Vec::new());
        for ranks in weak_orders(n) {
            for (merged, moebius) in mergers(ranks.into_iter().max().unwrap_or(0)) {
                // Rank 0 is alone in block 0.
                let block_of_rank = [0].into_iter().chain(merged.iter().map(|block| block + 1)).collect_vec();
                let (term, is_entrywise) = classify(ranks, &block_of_rank, moebius);
                if is_entrywise { &mut entrywise } else { &mut main }.push(term);
            }
        }
        ArrivalFormula { main: tabulate(main), entrywise: tabulate(entrywise) }
    })
}

/// The same with every term added, which bounds the sizes of the terms.
pub fn without_signs(n: usize) -> &'static ArrivalFormula {
    static BY_MARKED: [OnceLock<ArrivalFormula>; 5] = [const { OnceLock::new() }; 5];
    BY_MARKED[n.min(4)].get_or_init(|| {
        let mut unsigned = formula(n).clone();
        let summands = unsigned.main.coefficients.iter_mut().chain(&mut unsigned.entrywise.coefficients).flatten();
        summands.for_each(|summand| summand.multiplicity = summand.multiplicity.abs());
        unsigned
    })
}

/// Ranks of the ends of [j, i) and [l, m), up to swapping the intervals. Rank 0 starts the epoch.
fn weak_orders(n: usize) -> impl Iterator<Item = [usize; 4]> {
    iproduct!(0..5, 1..5, 0..5, 1..5)
        .filter(|&(j, i, l, m)| j <= i && l <= m && (j, i) <= (l, m))
        .map(<[usize; 4]>::from)
        .filter(move |ranks| {
            let marked = ranks[1].max(ranks[3]);
            marked <= n && (1..=marked).all(|rank| ranks.contains(&rank))
        })
}

/// One term of the inclusion and exclusion over distinct indices, and whether it multiplies Y_jl.
/// The ranks in one block stand for one index, and `moebius` is the weight of merging them so.
fn classify(ranks: [usize; 4], block_of_rank: &[usize], moebius: i64) -> (OrderTerm, bool) {
    // The order of the ends says how many intervals cover the gap after each rank.
    let [rank_j, rank_i, rank_l, rank_m] = ranks;
    let cover = |gap: usize| [rank_j..rank_i, rank_l..rank_m].iter().filter(|interval| interval.contains(&gap)).count();
    let gaps = [0, 1, 2].map(|e| (0..block_of_rank.len()).filter(|&gap| cover(gap) == e).count());
    let mirrored = if (rank_j, rank_i) == (rank_l, rank_m) { 1 } else { 2 };
    let sign = if (rank_j == 0) == (rank_l == 0) { 1 } else { -1 };

    // From here on only the indices matter, and an index is a block. j and l index the output, and i and m index Y.
    let [j, i, l, m] = ranks.map(|rank| block_of_rank[rank]);
    let members = |block: usize| block_of_rank.iter().positions(move |&other| other == block);
    let power = |block: usize| Power { a: members(block).map(cover).sum(), b: members(block).count() };
    let is_output = |block: usize| block == j || block == l;
    // An index of Y that is no output is summed out. What is left of Y is a number, or is loaded at one output index.
    let (mut sum, mut loaded) = (None, None);
    match (is_output(i), is_output(m)) {
        (false, false) if i == m => sum = Some((FromY::Diagonal, power(i))),
        (false, false) => sum = Some((FromY::Product(power(i).a.min(power(m).a)), power(i).max(power(m)))),
        (true, false) => loaded = Some((i, FromY::Product(power(m).a))),
        (false, true) => loaded = Some((m, FromY::Product(power(i).a))),
        (true, true) if i == m => loaded = Some((i, FromY::Diagonal)),
        (true, true) => {}
    }
    let unloaded = if j == 0 || (l != 0 && power(j) <= power(l)) { l } else { j };
    let (block, source) = loaded.unwrap_or((unloaded, FromY::One));
    let slot = match (j, l) {
        (0, 0) => None,
        (0, _) | (_, 0) => Some(Slot::Row),
        _ if j == l => Some(Slot::Diagonal),
        _ => Some(Slot::Outer(power(j + l - block))),
    };
    let term = OrderTerm {
        target: slot.map(|slot| (slot, source, power(block))),
        gaps,
        sum,
        multiplicity: moebius * mirrored * sign,
    };
    (term, sum.is_none() && loaded.is_none())
}

fn tabulate(terms: Vec<OrderTerm>) -> TermTable {
    let mut combined: BTreeMap<_, BTreeMap<_, i64>> = BTreeMap::new();
    for term in terms {
        *combined.entry(term.target).or_default().entry((term.gaps, term.sum)).or_default() += term.multiplicity;
    }
    let mut table = TermTable::default();
    for (target, summands) in combined {
        let summand = |((gaps, sum), multiplicity): ((Gaps, Option<_>), i64)| NodeWeight {
            multiplicity: multiplicity as f64,
            gaps: place_of(&mut table.gaps, gaps),
            sum: sum.map(|sum| place_of(&mut table.sums, sum)),
        };
        let coefficient = table.coefficients.len();
        table.coefficients.push(summands.into_iter().map(summand).collect());
        match target {
            Some((slot, source, power)) => {
                group(group(group(&mut table.slots, slot), source), power.b).push((power.a, coefficient))
            }
            None => table.constant = Some(coefficient),
        }
    }
    table
}

fn place_of<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|present| *present == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

/// The list under this key; keys arrive in order.
fn group<K: PartialEq, V>(groups: &mut Vec<(K, Vec<V>)>, key: K) -> &mut Vec<V> {
    if groups.last().is_none_or(|(last, _)| *last != key) {
        groups.push((key, Vec::new()));
    }
    &mut groups.last_mut().expect("just filled").1
}
