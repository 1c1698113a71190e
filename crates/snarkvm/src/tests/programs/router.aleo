// It imports nothing.
program router.aleo;

mapping seen:
    key as u8.public;
    value as u64.public;

function route:
    input r0 as identifier.public;
    input r1 as dynamic.record;
    input r2 as address.public;
    get.record.dynamic r1.amount into r3 as u64;
    call.dynamic r0 'aleo' 'send' with r1 r2 (as dynamic.record address.public) into r4 r5 (as dynamic.record dynamic.future);
    async route r5 r3 into r6;
    output r4 as dynamic.record;
    output r6 as router.aleo/route.future;

finalize route:
    input r0 as dynamic.future;
    input r1 as u64.public;
    await r0;
    assert.neq r1 13u64;

function pass:
    input r0 as field.public;
    input r1 as identifier.public;
    input r2 as dynamic.record;
    call.dynamic r0 'aleo' r1 with r2 (as dynamic.record) into r3 (as dynamic.record);
    output r3 as dynamic.record;

function pass_twice:
    input r0 as dynamic.record;
    call.dynamic 'gold' 'aleo' 'renew' with r0 (as dynamic.record) into r1 (as dynamic.record);
    call.dynamic 'gold' 'aleo' 'renew' with r0 (as dynamic.record) into r2 (as dynamic.record);

function purity:
    input r0 as dynamic.record;
    get.record.dynamic r0.purity into r1 as u8;
    output r1 as u8.private;

function narrow_amount:
    input r0 as dynamic.record;
    get.record.dynamic r0.amount into r1 as u8;
    output r1 as u8.private;

function mint_publicly:
    call.dynamic 'gold' 'aleo' 'mint' with 1u64 (as u64.public) into r0 (as dynamic.record);

function one:
    output 1u8 as u8.private;

function one_privately:
    call.dynamic 'router' 'aleo' 'one' into r0 (as u8.private);
    output r0 as u8.private;

function one_publicly:
    call.dynamic 'router' 'aleo' 'one' into r0 (as u8.public);

function recurse:
    call.dynamic 'router' 'aleo' 'recurse';

// Notes whether the key is there, and its value or 7.
function probe:
    input r0 as identifier.public;
    input r1 as address.public;
    async probe r0 r1 into r2;
    output r2 as router.aleo/probe.future;

finalize probe:
    input r0 as identifier.public;
    input r1 as address.public;
    contains.dynamic r0 'aleo' 'received'[r1] into r2;
    ternary r2 1u64 0u64 into r3;
    set r3 into seen[0u8];
    get.or_use.dynamic r0 'aleo' 'received'[r1] 7u64 into r4 as u64;
    set r4 into seen[1u8];

function fetch:
    input r0 as identifier.public;
    input r1 as address.public;
    async fetch r0 r1 into r2;
    output r2 as router.aleo/fetch.future;

finalize fetch:
    input r0 as identifier.public;
    input r1 as address.public;
    set 0u64 into seen[2u8];
    get.dynamic r0 'aleo' 'received'[r1] into r2 as u64;
    set r2 into seen[2u8];
