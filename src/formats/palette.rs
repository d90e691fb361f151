//! Reducing colours to a palette, by splitting the group with the largest squared error.

use std::collections::HashMap;

use glam::{DVec3, U8Vec3};
use rayon::prelude::*;

/// A colour, and how often it occurs.
type Counted = ([u8; 3], usize);

pub(super) struct Palette {
    /// The most used first.
    pub colors: Vec<[u8; 3]>,
    indices: HashMap<[u8; 3], u8>,
}

impl Palette {
    /// Exact if there are no more than `size` different colours. There must be at least one.
    pub fn new(colors: &[[u8; 3]], size: u8) -> Self {
        let mut sorted = colors.to_vec();
        sorted.par_sort_unstable();
        let mut counted: Vec<_> =
            sorted.chunk_by(|a, b| a == b).map(|same| (same[0], same.len())).collect();
        let mut groups = vec![Group::new(&mut counted)];
        while groups.len() < size.into() {
            let splittable = groups.iter().enumerate().filter(|(_, group)| group.members.len() > 1);
            let worst = splittable
                .max_by(|a, b| a.1.error.element_sum().total_cmp(&b.1.error.element_sum()));
            let Some((place, _)) = worst else { break };
            let Group { members, mean, error, .. } = groups.swap_remove(place);
            let axis = error.max_position();
            members.sort_unstable_by_key(|member| (member.0[axis], member.0));
            let cut = members.partition_point(|member| f64::from(member.0[axis]) <= mean[axis]);
            let (low, high) = members.split_at_mut(cut.clamp(1, members.len() - 1));
            groups.extend([Group::new(low), Group::new(high)]);
        }
        groups.sort_by_key(|group| std::cmp::Reverse(group.count));
        let entries = groups.iter().zip(0..=u8::MAX);
        Self {
            colors: groups.iter().map(|group| group.mean.round().as_u8vec3().into()).collect(),
            indices: entries
                .flat_map(|(group, index)| {
                    group.members.iter().map(move |member| (member.0, index))
                })
                .collect(),
        }
    }

    pub fn index_of(&self, color: [u8; 3]) -> u8 {
        self.indices.get(&color).copied().unwrap_or(0)
    }
}

struct Group<'a> {
    members: &'a mut [Counted],
    count: usize,
    mean: DVec3,
    /// The summed squares of the differences from the mean, by channel.
    error: DVec3,
}

impl<'a> Group<'a> {
    fn new(members: &'a mut [Counted]) -> Self {
        let weighted =
            || members.iter().map(|&(color, count)| (U8Vec3::from(color).as_dvec3(), count as f64));
        let count = members.iter().map(|member| member.1).sum();
        let mean = weighted().map(|(color, weight)| color * weight).sum::<DVec3>() / count as f64;
        let error =
            weighted().map(|(color, weight)| (color - mean) * (color - mean) * weight).sum();
        Self { members, count, mean, error }
    }
}
