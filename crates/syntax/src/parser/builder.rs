//! Builds the green tree, sharing equal tokens and the nodes that hold just one.
//!
//! rowan's own builder hashes every token and small node, which measured a third of parsing.

use std::ops::Range;

use rowan::{GreenNode, GreenToken, NodeOrToken};

use crate::SyntaxKind;

/// How many tokens are remembered. A token takes the place of another that hashes alike.
const CACHE_SIZE: usize = 512;

/// Where a node may start.
#[derive(Clone, Copy)]
pub(super) struct Checkpoint(usize);

#[derive(Clone)]
struct Cached {
    key: u64,
    token: GreenToken,
    /// The last node that was made of this token alone.
    node: Option<GreenNode>,
}

pub(super) struct TreeBuilder {
    /// The elements that have no parent yet.
    pending: Vec<NodeOrToken<GreenNode, GreenToken>>,
    cache: Vec<Option<Cached>>,
    /// Where in the cache the latest token is.
    latest: usize,
}

impl TreeBuilder {
    pub(super) fn new() -> TreeBuilder {
        TreeBuilder { pending: Vec::new(), cache: vec![None; CACHE_SIZE], latest: 0 }
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint(self.pending.len())
    }

    #[inline]
    pub(super) fn token(&mut self, kind: SyntaxKind, source: &str, range: Range<usize>) {
        // The key holds the kind, the length and the last bytes, so it is all of a short token.
        const BYTES_IN_KEY: usize = 6;
        let bytes = &source.as_bytes()[range.clone()];
        let length = bytes.len().min(BYTES_IN_KEY);
        let tail = match source.as_bytes()[..range.end].last_chunk() {
            Some(&word) => u64::from_be_bytes(word) & ((1 << (8 * length)) - 1),
            None => bytes[bytes.len() - length..]
                .iter()
                .fold(0, |tail, &byte| tail << 8 | u64::from(byte)),
        };
        let key = tail << 16 | u64::from(kind.to_raw().0 as u8) << 8 | bytes.len().min(0xff) as u64;
        self.latest =
            (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - CACHE_SIZE.ilog2())) as usize;
        let token = match &mut self.cache[self.latest] {
            Some(known)
                if known.key == key
                    && (bytes.len() <= BYTES_IN_KEY || known.token.text().as_bytes() == bytes) =>
            {
                &known.token
            }
            slot => {
                &slot
                    .insert(Cached {
                        key,
                        token: GreenToken::new(kind.to_raw(), &source[range]),
                        node: None,
                    })
                    .token
            }
        };
        self.pending.push(NodeOrToken::Token(token.clone()));
    }

    /// Makes a node of everything since the checkpoint.
    pub(super) fn wrap(&mut self, Checkpoint(first): Checkpoint, kind: SyntaxKind) {
        let kind = kind.to_raw();
        let is_one_token = matches!(self.pending[first..], [NodeOrToken::Token(_)]);
        let children = self.pending.drain(first..);
        let node = match self.cache[self.latest].as_mut().filter(|_| is_one_token) {
            Some(Cached { node: Some(known), .. }) if known.kind() == kind => {
                drop(children);
                known.clone()
            }
            Some(cached) => cached.node.insert(GreenNode::new(kind, children)).clone(),
            None => GreenNode::new(kind, children),
        };
        self.pending.push(NodeOrToken::Node(node));
    }

    /// The root, which must be all that is left.
    pub(super) fn finish(mut self) -> GreenNode {
        self.pending
            .pop()
            .and_then(NodeOrToken::into_node)
            .expect("the parser wraps a file in a node")
    }
}
