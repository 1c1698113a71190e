program echo.aleo;

struct Point:
    x as i8;
    y as [boolean; 2u32];

struct MaybePoint:
    is_some as boolean;
    val as Point;

struct Parts:
    who as address;
    name as identifier;
    number as field;

struct MaybeParts:
    is_some as boolean;
    val as Parts;

function integers:
    input r0 as u128.private;
    input r1 as i8.public;
    output r0 as u128.private;
    output r1 as i8.public;

function point:
    input r0 as Point.private;
    output r0 as Point.private;

function maybe:
    input r0 as MaybePoint.private;
    output r0 as MaybePoint.private;

function parts:
    input r0 as MaybeParts.private;
    output r0.val as Parts.private;
