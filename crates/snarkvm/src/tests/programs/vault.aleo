import gold.aleo;

program vault.aleo;

function renew:
    input r0 as gold.aleo/Coin.record;
    call gold.aleo/renew r0 into r1;
    output r1 as gold.aleo/Coin.record;

function relay:
    input r0 as dynamic.record;
    call.dynamic 'gold' 'aleo' 'renew' with r0 (as dynamic.record) into r1 (as dynamic.record);
    output r1 as dynamic.record;

function look:
    input r0 as gold.aleo/Coin.record;
    output r0.amount as u64.private;

// A static call comes first, which must not be taken for the dynamic one.
function mixed:
    call gold.aleo/mint 1u64 into r0;
    cast r0 into r1 as dynamic.record;
    call.dynamic 'gold' 'aleo' 'renew' with r1 (as dynamic.record) into r2 (as dynamic.record);
    output r2 as dynamic.record;
