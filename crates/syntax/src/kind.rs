//! The kinds of tokens and nodes.

macro_rules! kinds {
    (
        punctuation { $($mark:ident $mark_text:literal,)* }
        keywords { $($keyword:ident $keyword_text:literal,)* }
        tokens { $($token:ident,)* }
        nodes { $($node:ident,)* }
    ) => {
        /// What a token or a node is.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u8)]
        pub enum SyntaxKind {
            $($mark,)* $($keyword,)* $($token,)* $($node,)*
        }

        impl SyntaxKind {
            const ALL: &[SyntaxKind] = &[$(Self::$mark,)* $(Self::$keyword,)* $(Self::$token,)* $(Self::$node,)*];

            pub(crate) const KEYWORD_KINDS: &[SyntaxKind] = &[$(Self::$keyword,)*];

            pub(crate) fn from_keyword(text: &str) -> Option<SyntaxKind> {
                match text {
                    $($keyword_text => Some(Self::$keyword),)*
                    _ => None,
                }
            }

            /// The spelling of a keyword or a punctuation mark.
            pub fn spelling(self) -> Option<&'static str> {
                match self {
                    $(Self::$mark => Some($mark_text),)*
                    $(Self::$keyword => Some($keyword_text),)*
                    _ => None,
                }
            }

            pub fn is_keyword(self) -> bool {
                matches!(self, $(Self::$keyword)|*)
            }
        }
    };
}

kinds! {
    punctuation {
        LParen "(", RParen ")", LBracket "[", RBracket "]", LBrace "{", RBrace "}", Comma ",", Semicolon ";",
        Colon ":", Dot ".", DotDot "..", DotDotEq "..=",
        DotStar ".*", DotQuestion ".?", Question "?", Bang "!", Tilde "~", At "@",
        FatArrow "=>", Plus "+", Minus "-", Star "*", Slash "/", Percent "%", PlusPercent "+%", MinusPercent "-%",
        StarPercent "*%", Shl "<<", Shr ">>", Amp "&", Caret "^", Pipe "|", EqEq "==", BangEq "!=", Lt "<", LtEq "<=",
        Gt ">", GtEq ">=", Eq "=", PlusEq "+=", MinusEq "-=", StarEq "*=", SlashEq "/=", PercentEq "%=",
        PlusPercentEq "+%=", MinusPercentEq "-%=", StarPercentEq "*%=", ShlEq "<<=", ShrEq ">>=", AmpEq "&=",
        CaretEq "^=", PipeEq "|=",
    }
    keywords {
        AndKw "and", AsKw "as", BreakKw "break", CatchKw "catch", ComptimeKw "comptime", ConstKw "const",
        ContinueKw "continue", ContractKw "contract", DeferKw "defer", DynKw "dyn", ElseKw "else", EnumKw "enum",
        ErrdeferKw "errdefer", ErrorKw "error", ExternKw "extern", FalseKw "false", FnKw "fn", ForKw "for", IfKw "if",
        ImplKw "impl", ImportKw "import", InKw "in", IsKw "is", MatchKw "match", MoveKw "move", NotKw "not",
        NullKw "null", OpaqueKw "opaque", OrKw "or", OrelseKw "orelse", PrivKw "priv", PubKw "pub",
        ReturnKw "return", SatisfiesKw "satisfies", StructKw "struct", TrueKw "true", TryKw "try",
        UndefinedKw "undefined", VarKw "var", VoidKw "void", WhileKw "while",
    }
    tokens {
        Whitespace, Comment, DocComment, BlockComment, Ident, Int, Float, Char, Str, Foreign, Unknown, Eof,
        ProgramWord, InterfaceWord, RecordWord, MappingWord, StorageWord, PublicWord, FinalWord,
    }
    nodes {
        SourceFile, Skipped, ConstDecl, VarDecl, FnDecl, ImplDecl, StructDef, EnumDef, ContractDef, Import,
        MemberList, Field, ParamList, Param, FieldPattern, ReturnType, Guard, Literal, NameRef, ParenExpr, PrefixExpr,
        BinaryExpr, PostfixExpr, PointerType, SliceType, ArrayType, FnType, ErrorUnionType, ErrorSet, ErrorValue,
        KindExpr, SatisfiesExpr, VariantExpr, AnonymousLiteral, ArrayExpr, RepeatExpr, FieldSuffix, ArgList,
        IndexSuffix, SliceSuffix, DerefSuffix, UnwrapSuffix, FieldList, FieldValue, Capture, Block, IfExpr, Branch,
        WhileExpr, ForExpr, MatchExpr, MatchArm, JumpExpr, LetStmt, AssignStmt, DeferStmt,
        ProgramDef, RecordDecl, StateDecl, TupleExpr, FinalExpr, RemoteSuffix, UnpackStmt,
        ImportDecl, ErrorDef, ContractList, ContractEntry, Binder, ArrowBody, Attribute, AttributedExpr,
        StructPattern, PatternField, ArrayPattern, RangeExpr, BareFnType, ListLiteral,
    }
}

impl SyntaxKind {
    pub fn is_trivia(self) -> bool {
        matches!(self, Self::Whitespace | Self::Comment | Self::DocComment | Self::BlockComment)
    }

    /// The operator that a compound assignment such as `+=` applies.
    pub fn compound_operator(self) -> Option<SyntaxKind> {
        Some(match self {
            Self::PlusEq => Self::Plus,
            Self::MinusEq => Self::Minus,
            Self::StarEq => Self::Star,
            Self::SlashEq => Self::Slash,
            Self::PercentEq => Self::Percent,
            Self::PlusPercentEq => Self::PlusPercent,
            Self::MinusPercentEq => Self::MinusPercent,
            Self::StarPercentEq => Self::StarPercent,
            Self::ShlEq => Self::Shl,
            Self::ShrEq => Self::Shr,
            Self::AmpEq => Self::Amp,
            Self::CaretEq => Self::Caret,
            Self::PipeEq => Self::Pipe,
            _ => return None,
        })
    }

    pub(crate) fn from_raw(raw: rowan::SyntaxKind) -> SyntaxKind {
        Self::ALL[usize::from(raw.0)]
    }

    pub(crate) fn to_raw(self) -> rowan::SyntaxKind {
        rowan::SyntaxKind(self as u16)
    }
}
