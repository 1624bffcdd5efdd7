//! The subsets of the steps level by level, and the memory that holds some floats for each.
//!
//! A level is made from its last subset to its first. Those that are left then read only the start of the level
//! below, so the rest of that is used again at once. Little more than one level is in memory at a time.

use memmap2::MmapMut;
use rayon::prelude::*;

use super::layout::nth;
use crate::engine::simd::prefetch;
use crate::engine::{OutOfReach, Work, memory};
use crate::settings::{Method, Progress};

/// Memory is handed out in pieces of at least this many floats. One task fills one piece.
const PIECE: usize = 1 << 15;
/// Tasks for each thread between two returns of memory.
const TASKS_PER_ROUND: usize = 16;

/// The members of a set, from the least up.
#[inline(always)]
pub fn members(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let least = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(least)
    })
}

/// The subsets of the steps as bit masks: by size, and in increasing order within a size.
pub struct Levels {
    pub subsets: Vec<Vec<u32>>,
    /// The place of each subset within its level.
    places: Vec<u32>,
}

impl Levels {
    pub fn new(count: usize) -> Self {
        let mut subsets = vec![Vec::new(); count + 1];
        let enter = |subset: u32| {
            let level: &mut Vec<u32> = &mut subsets[subset.count_ones() as usize];
            level.push(subset);
            level.len() as u32 - 1
        };
        let places = (0..1u32 << count).map(enter).collect();
        Self { subsets, places }
    }

    #[inline(always)]
    pub fn place_without(&self, subset: u32, member: usize) -> usize {
        let place = &self.places[(subset ^ 1 << member) as usize];
        // Later subsets mostly look a little further on.
        prefetch(std::ptr::from_ref(place).wrapping_add(32));
        *place as usize
    }
}

/// Room for a recursion over subsets. It is reused across applications.
pub struct Workspace {
    levels: Levels,
    /// The floats for a subset of each size.
    lengths: Vec<usize>,
    piece: usize,
    memory: MmapMut,
}

impl Workspace {
    /// For so many steps, and `length(size)` floats for a subset of each size.
    pub fn new(count: usize, length: impl Fn(usize) -> usize) -> Result<Self, OutOfReach> {
        // A subset that keeps nothing still has its task.
        let lengths: Vec<usize> = (0..=count).map(|size| length(size).max(1)).collect();
        let (levels, piece) = (Levels::new(count), lengths.iter().copied().fold(PIECE, usize::max));
        // Two whole levels are always enough, and pages that are left alone cost nothing.
        let pieces = |size: usize| levels.subsets[size].len().div_ceil(piece / lengths[size]);
        let bytes =
            (0..count).map(|size| pieces(size) + pieces(size + 1)).fold(1, usize::max) * piece * size_of::<f64>();
        let work = Work::Mean { method: Method::Subsets, steps: count, exact: false, has_faster: false };
        let no_room = |_| OutOfReach::Memory { work, bytes: bytes as f64, usable: memory::usable() };
        let memory = MmapMut::map_anon(bytes).map_err(no_room)?;
        // Small pages cost more in faults than the arithmetic does. The advice is optional.
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        Ok(Self { levels, lengths, piece, memory })
    }

    /// The one that is kept, if it has this shape, or else a new one in its place.
    pub fn reused(
        kept: &mut Option<Self>,
        count: usize,
        length: impl Fn(usize) -> usize,
    ) -> Result<&mut Self, OutOfReach> {
        let fits = |old: &Self| old.lengths.iter().copied().eq((0..=count).map(|size| length(size).max(1)));
        let workspace = kept.take().filter(fits).map_or_else(|| Self::new(count, &length), Ok)?;
        Ok(kept.insert(workspace))
    }

    /// The level of the empty set, which has these floats.
    pub fn start(&mut self, floats: &[f64]) -> Level<'_> {
        let mut free: Vec<&mut [f64]> =
            bytemuck::cast_slice_mut(&mut self.memory).chunks_mut(self.piece).rev().collect();
        let (first, length) = (free.pop().expect("there is one at least"), self.lengths[0]);
        first[..length].copy_from_slice(floats);
        Level { levels: &self.levels, lengths: &self.lengths, size: 0, length, per_piece: 1, pieces: vec![first], free }
    }
}

/// The floats of all subsets of one size.
pub struct Level<'a> {
    levels: &'a Levels,
    lengths: &'a [usize],
    size: usize,
    length: usize,
    /// The subsets in one piece.
    per_piece: usize,
    pieces: Vec<&'a mut [f64]>,
    free: Vec<&'a mut [f64]>,
}

impl Level<'_> {
    /// The floats of the first subset, which is the only one of the last level.
    pub fn first(&self) -> &[f64] {
        &self.pieces[0][..self.length]
    }

    /// The floats of a subset of the next size, less one of its members.
    #[inline(always)]
    pub fn without(&self, subset: u32, member: usize) -> &[f64] {
        let place = self.levels.place_without(subset, member);
        nth(self.pieces[place / self.per_piece], place % self.per_piece, self.length)
    }

    /// Moves on to the next size. A task gets this level and some subsets of that size, and writes their floats.
    /// How they are shared out does not depend on the number of threads. A cancellation leaves garbage.
    pub fn climb<T: Send>(
        &mut self,
        progress: &dyn Progress,
        task: impl Fn(&Self, &[u32], &mut [f64]) -> T + Sync,
    ) -> Vec<T> {
        let (levels, length) = (self.levels, self.lengths[self.size + 1]);
        let per_piece = self.pieces[0].len() / length;
        let shares: Vec<&[u32]> = levels.subsets[self.size + 1].chunks(per_piece).collect();
        let (mut written, mut results) = (Vec::new(), Vec::new());
        for round in shares.rchunks(TASKS_PER_ROUND * rayon::current_num_threads()) {
            // No subset of this round or a later one reads past what the greatest of them is without its least member.
            let greatest = *round[round.len() - 1].last().expect("no share is empty");
            let last_read = levels.place_without(greatest, greatest.trailing_zeros() as usize);
            self.free.extend(self.pieces.drain(last_read / self.per_piece + 1..));

            let mut outputs = self.free.split_off(self.free.len() - round.len());
            let tasks = round.par_iter().zip(&mut outputs).filter(|_| !progress.is_cancelled());
            let found: Vec<T> =
                tasks.map(|(subsets, out)| task(self, subsets, &mut out[..subsets.len() * length])).collect();
            written.extend(outputs.into_iter().rev());
            results.extend(found.into_iter().rev());
        }
        written.reverse();
        self.free.append(&mut self.pieces);
        (self.size, self.length, self.per_piece, self.pieces) = (self.size + 1, length, per_piece, written);
        results
    }
}
