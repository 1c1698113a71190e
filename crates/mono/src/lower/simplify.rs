//! Joining the blocks that always run one after the other.

use catalyst_ir::{Block, BlockId, Terminator};

/// Appends each block that only one `goto` leads to onto the block of that `goto`.
pub(super) fn merge_blocks(blocks: Vec<Block>) -> Vec<Block> {
    let mut predecessors = vec![0u32; blocks.len()];
    for target in blocks.iter().flat_map(|block| block.terminator.successors()) {
        predecessors[target.0 as usize] += 1;
    }
    let follower = |block: &Block| match block.terminator {
        Terminator::Goto(BlockId(target)) if predecessors[target as usize] == 1 => {
            Some(target as usize)
        }
        _ => None,
    };
    let mut is_follower = vec![false; blocks.len()];
    blocks.iter().filter_map(follower).for_each(|index| is_follower[index] = true);

    let mut blocks: Vec<Option<Block>> = blocks.into_iter().map(Some).collect();
    let mut renumbered = vec![BlockId(0); blocks.len()];
    let mut merged = Vec::with_capacity(is_follower.iter().filter(|&&it| !it).count());
    for index in (0..blocks.len()).filter(|&index| !is_follower[index]) {
        let Some(mut block) = blocks[index].take() else { continue };
        while let Some(next) = follower(&block).and_then(|next| blocks[next].take()) {
            block.instructions.extend(next.instructions);
            block.terminator = next.terminator;
            block.position = next.position;
        }
        block.instructions.shrink_to_fit();
        renumbered[index] = BlockId(merged.len() as u32);
        merged.push(block);
    }
    let renumber = |target: &mut BlockId| *target = renumbered[target.0 as usize];
    for block in &mut merged {
        match &mut block.terminator {
            Terminator::Goto(target) => renumber(target),
            Terminator::Branch { then, otherwise, .. } => {
                [then, otherwise].into_iter().for_each(renumber)
            }
            Terminator::Switch { cases, otherwise, .. } => {
                cases.iter_mut().map(|(_, target)| target).chain([otherwise]).for_each(renumber)
            }
            _ => {}
        }
    }
    merged
}
