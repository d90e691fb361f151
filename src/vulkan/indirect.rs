//! Dispatches whose size only the device knows.

use bytemuck::Pod;

use super::buffer::{Bindable, Buffer};
use super::dispatch::{Call, Launch, Size};
use super::recorder::Recorder;
use crate::base::error::Result;
use crate::shaders::Shader;
use crate::shaders::vulkan::GROUPS;

/// A number of items that a shader leaves in a word of a buffer.
#[derive(Clone, Copy)]
pub(crate) struct Count<'a> {
    /// If word 0 is not zero, every count is taken as zero. A shader can thus call a halt.
    pub counters: &'a Buffer<u32>,
    pub index: u32,
    /// Room is made for so many, and any more are left out.
    pub most_items: usize,
    pub items_per_group: u32,
    /// The mean work for an item, in the steps of [`Launch::steps`].
    pub steps_per_item: usize,
}

/// The workgroups for a [`Count`], in parts that each fit the device's limits.
pub(crate) struct Groups {
    /// A `VkDispatchIndirectCommand` for each part.
    commands: Buffer<[u32; 3]>,
    groups_per_part: u32,
    steps_per_part: u64,
}

impl Recorder<'_> {
    /// Has the device work out the workgroups for a count, as that stands at this point.
    pub fn groups_for(&mut self, count: Count) -> Result<Groups> {
        let most_groups = count.most_items.div_ceil(count.items_per_group as usize) as u32;
        let group_steps = count.steps_per_item.max(1) as u64 * u64::from(count.items_per_group);
        let groups_per_part = self.most_groups(group_steps).min(most_groups.max(1));
        let commands = self.buffer("dispatches", most_groups.div_ceil(groups_per_part) as usize)?;
        let push = [count.index, count.items_per_group, most_groups, groups_per_part];
        self.dispatch(
            &GROUPS,
            &[count.counters, &commands],
            &push,
            Launch::threads(commands.len()),
        )?;
        Ok(Groups {
            commands,
            groups_per_part,
            steps_per_part: group_steps * u64::from(groups_per_part),
        })
    }

    /// Like [`dispatch`](Self::dispatch).
    pub fn dispatch_indirect<P: Pod>(
        &mut self,
        shader: &Shader,
        buffers: &[&dyn Bindable],
        push: &P,
        groups: &Groups,
    ) -> Result<()> {
        let call = Call::checked(shader, buffers, bytemuck::bytes_of(push))?;
        self.prepare(&[shader])?;
        for part in 0..groups.commands.len() as u32 {
            let size = Size::Indirect(&groups.commands, part);
            self.record(&call, part * groups.groups_per_part, size, groups.steps_per_part)?;
        }
        Ok(())
    }
}
