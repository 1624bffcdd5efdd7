//! The ways in which some things can coincide.

/// The block of each of some things. Blocks are numbered from zero, as they first occur.
pub type Partition = Vec<usize>;

pub fn block_count(partition: &[usize]) -> usize {
    partition.iter().max().map_or(0, |last| last + 1)
}

/// Each partition, with its Möbius weight: the product of (−1)^(k − 1)·(k − 1)! over its blocks of size k. A sum over
/// distinct indices is the sum, with these weights, of the free sums in which each block shares one index.
pub fn mergers(count: usize) -> Vec<(Partition, i64)> {
    let longer = |(partition, weight): (Partition, i64)| {
        (0..=block_count(&partition)).map(move |block| {
            let members = partition.iter().filter(|&&other| other == block).count() as i64;
            ([partition.as_slice(), &[block]].concat(), if members == 0 { weight } else { -members * weight })
        })
    };
    (0..count).fold(vec![(Vec::new(), 1)], |all, _| all.into_iter().flat_map(longer).collect())
}
