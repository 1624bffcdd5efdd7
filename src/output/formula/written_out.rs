//! Any term at all, as nested sums of entries.

use itertools::Itertools;

use super::Written;
use crate::model::Instance;
use crate::prove::all_n::bounds::{Closure, FIRST_SUMMED, LAST, Site, ZERO};
use crate::prove::all_n::term::{Term, Weight};

fn index(Site { variable, offset }: Site) -> Written {
    let base = match variable {
        ZERO => return Written::plain(offset),
        LAST => Written::plain("n"),
        _ => {
            Written::new(format!("k_{}", variable - FIRST_SUMMED + 1), format!("k_{{{}}}", variable - FIRST_SUMMED + 1))
        }
    };
    if offset == 0 { base } else { Written::sum(&[(false, base), (offset < 0, Written::plain(offset.abs()))], " ") }
}

fn indexed(name: Written, sites: &[Site]) -> Written {
    let indices = sites.iter().copied().map(index).collect_vec();
    let (text, latex) =
        (indices.iter().map(|index| &index.text).join(", "), indices.iter().map(|index| &index.latex).join(", "));
    Written::new(format!("{}({text})", name.text), format!("{}_{{{latex}}}", name.latex))
}

pub fn unit(site: Site) -> Written {
    indexed(Written::plain("e"), &[site])
}

pub fn name_of(weight: Weight, instance: &Instance) -> Written {
    match weight {
        Weight::Parameter(place) => Written::name(&instance.parameters[usize::from(place)].name),
        Weight::Unknown(vector) => Written::plain(vector.name()),
        Weight::Entry => Written::plain("A"),
        Weight::Defined(_) | Weight::TailRow(_) | Weight::TailColumn(_) => unreachable!("only inequalities have these"),
    }
}

fn tightest(function: &str, ends: Vec<Site>) -> Written {
    let ends = ends.into_iter().map(index).collect_vec();
    let (text, latex) = (ends.iter().map(|end| &end.text).join(", "), ends.iter().map(|end| &end.latex).join(", "));
    if ends.len() == 1 {
        Written::new(text, latex)
    } else {
        Written::new(format!("{function}({text})"), format!("\\{function}({latex})"))
    }
}

pub fn sums(term: &Term, instance: &Instance) -> Written {
    let entry = |&(weight, sites): &(Weight, [Site; 2])| {
        indexed(name_of(weight, instance), &sites[..if weight == Weight::Entry { 2 } else { 1 }])
    };
    let ends = term.ends[0].map(unit).into_iter().chain(term.ends[1].map(|site| unit(site).transposed()));
    let mut written = Written::product(term.weights.iter().map(entry).chain(ends)).or_one();
    for variable in (FIRST_SUMMED..term.next_variable()).rev() {
        // A variable's limits may name only those before it, so they are the ones that its bounds imply.
        let closure = Closure::of(&term.bounds).expect("a term of a sum has a solution");
        let direct = |other| {
            term.bounds
                .iter()
                .any(|bound| [(bound.above, bound.below), (bound.below, bound.above)].contains(&(variable, other)))
        };
        let earlier = || [ZERO, LAST].into_iter().chain((FIRST_SUMMED..variable).filter(|&other| direct(other)));
        let first = tightest(
            "max",
            earlier().filter_map(|other| Some(Site::of(other).plus(closure.gap(variable, other)?))).collect(),
        );
        let last = tightest(
            "min",
            earlier().filter_map(|other| Some(Site::of(other).plus(-closure.gap(other, variable)?))).collect(),
        );
        let name = index(Site::of(variable));
        written = Written::new(
            format!("sum({}, {}, {}, {})", name.text, first.text, last.text, written.text),
            format!("\\sum_{{{} = {}}}^{{{}}} {}", name.latex, first.latex, last.latex, written.latex),
        );
    }
    written
}
