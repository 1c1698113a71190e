//! The order in which a function's blocks are evaluated, so that all paths to a block arrive before
//! it runs.

use catalyst_ir::{BlockId, Function, Position, Terminator};

/// Of the stages that a path has reached, the earliest always runs next.
pub(super) struct Schedule {
    pub(super) stages: Vec<Stage>,
    pub(super) loops: Vec<Loop>,
    stage_of: Vec<usize>,
    /// The innermost loop of each block.
    loop_of: Vec<Option<usize>>,
}

#[derive(Clone, Copy)]
pub(super) enum Stage {
    Block(BlockId),
    /// The end of a turn of this loop, where the paths that go round again wait for each other.
    Repeat(usize),
}

pub(super) struct Loop {
    pub(super) header: BlockId,
    /// That of the jump into it, which is where the source starts it.
    pub(super) position: Position,
    repeat_stage: usize,
}

impl Schedule {
    pub(super) fn new(function: &Function) -> Schedule {
        let order = reverse_postorder(function);
        let count = function.blocks.len();
        let mut rank = vec![0; count];
        let mut predecessors = vec![Vec::new(); count];
        for (index, &block) in order.iter().enumerate() {
            rank[block] = index;
            function.blocks[block]
                .terminator
                .successors()
                .for_each(|next| predecessors[next.0 as usize].push(block));
        }

        // Blocks that must halt go first. What follows `if bad { panic() }` is then known to be
        // unconditional.
        let mut can_return = vec![false; count];
        let returns = order
            .iter()
            .filter(|block| matches!(function.blocks[**block].terminator, Terminator::Return(_)));
        walk_back(returns.copied(), &predecessors, |block| {
            !std::mem::replace(&mut can_return[block], true)
        });

        // A block sorts by the headers of its loops, outermost first, which keeps each loop in one
        // piece.
        let mut keys: Vec<Vec<usize>> =
            can_return.into_iter().map(|can| vec![usize::from(can)]).collect();
        let mut loops = Vec::new();
        let mut loop_of = vec![None; count];
        let mut stages = Vec::new();
        for &header in &order {
            let (latches, entries): (Vec<usize>, Vec<usize>) =
                predecessors[header].iter().partition(|block| rank[**block] >= rank[header]);
            if latches.is_empty() {
                continue;
            }
            walk_back(latches, &predecessors, |block| {
                let is_new = rank[block] >= rank[header]
                    && loop_of[block].replace(loops.len()) != Some(loops.len());
                keys[block].extend(is_new.then_some(rank[header]));
                is_new && block != header
            });
            stages.push(([&keys[header][..], &[usize::MAX]].concat(), Stage::Repeat(loops.len())));
            let position = function.blocks[*entries.first().unwrap_or(&header)].position;
            loops.push(Loop { header: BlockId(header as u32), position, repeat_stage: 0 });
        }
        let block_stage = |&block: &usize| {
            ([&keys[block][..], &[rank[block]]].concat(), Stage::Block(BlockId(block as u32)))
        };
        stages.extend(order.iter().map(block_stage));
        stages.sort_by(|left, right| left.0.cmp(&right.0));

        let mut stage_of = vec![0; count];
        for (index, (_, stage)) in stages.iter().enumerate() {
            match *stage {
                Stage::Block(block) => stage_of[block.0 as usize] = index,
                Stage::Repeat(repeated) => loops[repeated].repeat_stage = index,
            }
        }
        Schedule {
            stages: stages.into_iter().map(|(_, stage)| stage).collect(),
            loops,
            stage_of,
            loop_of,
        }
    }

    pub(super) fn stage_of(&self, block: BlockId) -> usize {
        self.stage_of[block.0 as usize]
    }

    pub(super) fn innermost_loop(&self, block: BlockId) -> Option<usize> {
        self.loop_of[block.0 as usize]
    }

    pub(super) fn loop_headed_by(&self, block: BlockId) -> Option<usize> {
        self.innermost_loop(block).filter(|index| self.loops[*index].header == block)
    }

    pub(super) fn is_in_loop(&self, block: BlockId, index: usize) -> bool {
        let Loop { header, repeat_stage, .. } = self.loops[index];
        (self.stage_of(header)..repeat_stage).contains(&self.stage_of(block))
    }

    /// Where a jump leads.
    pub(super) fn stage_after(&self, from: BlockId, to: BlockId) -> usize {
        match self.loop_headed_by(to) {
            Some(index) if self.is_in_loop(from, index) => self.loops[index].repeat_stage,
            _ => self.stage_of(to),
        }
    }
}

/// Visits blocks, and the predecessors of those for which `visit` is true.
fn walk_back(
    from: impl IntoIterator<Item = usize>,
    predecessors: &[Vec<usize>],
    mut visit: impl FnMut(usize) -> bool,
) {
    let mut pending: Vec<usize> = from.into_iter().collect();
    while let Some(block) = pending.pop() {
        if visit(block) {
            pending.extend(&predecessors[block]);
        }
    }
}

/// The reachable blocks. The last successor is searched first, which puts `then` before `else`.
fn reverse_postorder(function: &Function) -> Vec<usize> {
    let successors =
        |block: usize| function.blocks[block].terminator.successors().collect::<Vec<_>>();
    let mut is_seen = vec![false; function.blocks.len()];
    let mut order = Vec::new();
    let mut open = vec![(0, successors(0))];
    is_seen[0] = true;
    while let Some((block, remaining)) = open.last_mut() {
        match remaining.pop().map(|next| next.0 as usize) {
            Some(next) if is_seen[next] => {}
            Some(next) => {
                is_seen[next] = true;
                open.push((next, successors(next)));
            }
            None => {
                order.push(*block);
                open.pop();
            }
        }
    }
    order.reverse();
    order
}
