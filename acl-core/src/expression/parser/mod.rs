//! Parses an expression with CEL's precedence, and checks its names and types on the way.

mod lists;
mod names;
mod time;

use super::declared::Declared;
use super::lexer::{NOT_AN_INT, Token, mistake, tokens};
use super::tree::{Operator, Origin, Term};
use crate::limits;
use crate::model::roles::RoleGraph;
use crate::model::suggest::did_you_mean;
use crate::value::attribute::{AttributeType as Type, Owned};

pub(crate) use super::lexer::Mistake;

const COMPARISONS: [(&str, Operator); 6] = [
    ("==", Operator::Equal),
    ("!=", Operator::NotEqual),
    ("<", Operator::Less),
    ("<=", Operator::LessOrEqual),
    (">", Operator::Greater),
    (">=", Operator::GreaterOrEqual),
];
const METHODS: [(&str, Operator); 5] = [
    ("startsWith", Operator::StartsWith),
    ("endsWith", Operator::EndsWith),
    ("contains", Operator::Contains),
    ("exists", Operator::Overlaps),
    ("all", Operator::SubsetOf),
];

struct Typed {
    term: Term,
    /// `None` for `[]`, which is a list of either type.
    kind: Option<Type>,
    at: usize,
}

impl Typed {
    fn new(term: Term, kind: Type, at: usize) -> Self {
        Self { term, kind: Some(kind), at }
    }

    fn is_list(&self) -> bool {
        self.kind.is_none_or(|kind| kind.item().is_some())
    }

    fn kind_name(&self) -> &'static str {
        self.kind.map_or("list", Type::as_str)
    }

    /// Beside ints, `caller.id` is one too.
    fn take_id_as_int(&mut self, beside: Option<Type>) {
        if let (Term::Name(name), Some(Type::Int | Type::IntList)) = (&mut self.term, beside)
            && name.origin == Origin::User
        {
            (name.kind, self.kind) = (Type::Int, Some(Type::Int));
        }
    }

    fn expect(self, kind: Type, by: &str) -> Result<Term, Mistake> {
        match self.kind == Some(kind) {
            true => Ok(self.term),
            false => mistake(
                self.at,
                format!("{by} needs the type {kind}, and this has the type {}", self.kind_name()),
            ),
        }
    }
}

struct Parser<'t> {
    /// The next is the last, and the end is never taken off.
    tokens: Vec<(usize, Token<'t>)>,
    declared: &'t Declared,
    roles: &'t RoleGraph,
    depth: usize,
}

pub(crate) fn parse(text: &str, declared: &Declared, roles: &RoleGraph) -> Result<Term, Mistake> {
    if text.len() > limits::EXPRESSION_BYTES {
        let limit = limits::EXPRESSION_BYTES;
        let reason = format!("it is longer than {limit} bytes: split it into several conditions");
        return mistake(text.floor_char_boundary(limit), reason);
    }
    let mut parser = Parser { tokens: tokens(text)?, declared, roles, depth: 0 };
    parser.tokens.reverse();
    let whole = parser.any()?;
    match parser.next() {
        (_, Token::End) => whole.expect(Type::Bool, "a condition"),
        other => unexpected(other, "an operator"),
    }
}

fn unexpected<T>((at, token): (usize, Token<'_>), expected: &str) -> Result<T, Mistake> {
    let found = match token {
        Token::Word("and") => "`and`: write &&".into(),
        Token::Word("or") => "`or`: write ||".into(),
        Token::Word("not") => "`not`: write !, as in !(a in b)".into(),
        Token::Word(text) | Token::Symbol(text) => format!("`{text}`"),
        Token::Number(_) => "a number".into(),
        Token::Text(_) => "a string".into(),
        Token::End => "the end".into(),
    };
    mistake(at, format!("expected {expected}, found {found}"))
}

impl<'t> Parser<'t> {
    fn next(&mut self) -> (usize, Token<'t>) {
        let end = (self.at(), Token::End);
        self.tokens.pop_if(|(_, token)| *token != Token::End).unwrap_or(end)
    }

    fn at(&self) -> usize {
        self.tokens.last().map_or(0, |&(at, _)| at)
    }

    fn is_at(&self, text: &str) -> bool {
        matches!(self.tokens.last(), Some(&(_, Token::Symbol(it) | Token::Word(it))) if it == text)
    }

    fn take(&mut self, text: &str) -> bool {
        self.is_at(text) && self.tokens.pop().is_some()
    }

    fn demand(&mut self, symbol: &str) -> Result<(), Mistake> {
        if self.take(symbol) { Ok(()) } else { unexpected(self.next(), &format!("`{symbol}`")) }
    }

    fn word(&mut self) -> Result<(usize, &'t str), Mistake> {
        match self.next() {
            (at, Token::Word(word)) => Ok((at, word)),
            other => unexpected(other, "a name"),
        }
    }

    fn deeper<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Result<T, Mistake>,
    ) -> Result<T, Mistake> {
        if self.depth == limits::EXPRESSION_DEPTH {
            return mistake(self.at(), format!("it nests more than {} levels deep", self.depth));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn any(&mut self) -> Result<Typed, Mistake> {
        self.chain("||", Term::Any, |parser| parser.chain("&&", Term::All, Self::comparison))
    }

    /// A chain is one level, however long.
    fn chain(
        &mut self,
        symbol: &str,
        join: fn(Vec<Term>) -> Term,
        member: fn(&mut Self) -> Result<Typed, Mistake>,
    ) -> Result<Typed, Mistake> {
        let first = member(self)?;
        if !self.take(symbol) {
            return Ok(first);
        }
        let at = first.at;
        let mut members = vec![first.expect(Type::Bool, symbol)?];
        loop {
            members.push(member(self)?.expect(Type::Bool, symbol)?);
            if !self.take(symbol) {
                return Ok(Typed::new(join(members), Type::Bool, at));
            }
        }
    }

    fn comparison(&mut self) -> Result<Typed, Mistake> {
        let left = self.sum()?;
        self.compare(left)
    }

    fn compare(&mut self, mut left: Typed) -> Result<Typed, Mistake> {
        let at = self.at();
        let mut operators = COMPARISONS.into_iter().chain([("in", Operator::In)]);
        let Some((symbol, operator)) = operators.find(|(symbol, _)| self.take(symbol)) else {
            return Ok(left);
        };
        let mut right = self.sum()?;
        if matches!(operator, Operator::Equal | Operator::NotEqual | Operator::In) {
            left.take_id_as_int(right.kind);
            right.take_id_as_int(left.kind);
        }
        let scalar = left.kind.filter(|kind| kind.item().is_none());
        let (fits, takes) = match operator {
            Operator::Equal | Operator::NotEqual => (
                scalar.is_some() && right.kind == scalar,
                "two bools, two ints, two strings or two timestamps",
            ),
            Operator::In => {
                let listed = scalar.filter(|kind| matches!(kind, Type::Int | Type::String));
                (
                    listed.is_some() && right.kind.is_none_or(|kind| kind.item() == listed),
                    "an int or a string, and a list of them",
                )
            }
            _ => (
                matches!(scalar, Some(Type::Int | Type::Timestamp)) && right.kind == scalar,
                "two ints or two timestamps",
            ),
        };
        if !fits {
            let kinds = [left.kind, right.kind];
            let hint = match [Type::Timestamp, Type::String].map(|it| kinds.contains(&Some(it))) {
                [true, true] => ": a literal is written timestamp(\"2027-03-01T00:00:00Z\")",
                _ => "",
            };
            let (left, right) = (left.kind_name(), right.kind_name());
            return mistake(at, format!("`{symbol}` takes {takes}, not {left} and {right}{hint}"));
        }
        let whole = Typed::new(
            Term::Binary(operator, Box::new([left.term, right.term])),
            Type::Bool,
            left.at,
        );
        let goes_on =
            |token: &Token<'_>| COMPARISONS.iter().any(|&(it, _)| *token == Token::Symbol(it));
        match self.tokens.last().is_some_and(|(_, token)| goes_on(token)) {
            true => self.deeper(|parser| parser.compare(whole)),
            false => Ok(whole),
        }
    }

    fn negation(&mut self) -> Result<Typed, Mistake> {
        let at = self.at();
        if !self.take("!") {
            return self.call();
        }
        let inner = self.deeper(Self::negation)?.expect(Type::Bool, "`!`")?;
        Ok(Typed::new(Term::Not(Box::new(inner)), Type::Bool, at))
    }

    fn call(&mut self) -> Result<Typed, Mistake> {
        let receiver = self.primary()?;
        if !self.take(".") {
            return Ok(receiver);
        }
        let ((at, name), start) = (self.word()?, receiver.at);
        if name == "size" {
            self.demand("(")?;
            return self.demand(")").and_then(|()| receiver.size(start));
        }
        let Some(&(_, operator)) = METHODS.iter().find(|(known, _)| *known == name) else {
            let hint =
                did_you_mean(name, METHODS.map(|(name, _)| name).into_iter().chain(["size"]));
            return mistake(
                at,
                format!(
                    "`{name}` is not startsWith, endsWith, contains, exists, all or size, and an attribute has no parts{hint}"
                ),
            );
        };
        if matches!(operator, Operator::Overlaps | Operator::SubsetOf) {
            return self.list_test(receiver, name, operator);
        }
        if operator == Operator::Contains && receiver.is_list() {
            return mistake(at, "`contains` is for strings: for a list, write `item in list`");
        }
        let receiver = receiver.expect(Type::String, name)?;
        self.demand("(")?;
        let argument = self.deeper(Self::any)?.expect(Type::String, name)?;
        self.demand(")")?;
        Ok(Typed::new(Term::Binary(operator, Box::new([receiver, argument])), Type::Bool, start))
    }

    fn primary(&mut self) -> Result<Typed, Mistake> {
        let (at, token) = self.next();
        let literal = |value, kind| Ok(Typed::new(Term::Literal(value), kind, at));
        let int = |number: i128| i64::try_from(number).or_else(|_| mistake(at, NOT_AN_INT));
        match token {
            Token::Word(flag @ ("true" | "false")) => {
                literal(Owned::Bool(flag == "true"), Type::Bool)
            }
            Token::Text(text) => literal(Owned::String(text.into()), Type::String),
            Token::Number(number) => literal(Owned::Int(int(number.into())?), Type::Int),
            Token::Symbol("-") => match self.next() {
                (_, Token::Number(number)) => {
                    literal(Owned::Int(int(-i128::from(number))?), Type::Int)
                }
                other => unexpected(other, "a number after `-`"),
            },
            Token::Symbol("(") => {
                let inner = self.deeper(Self::any)?;
                self.demand(")").map(|()| Typed { at, ..inner })
            }
            Token::Symbol("[") => self.deeper(|parser| parser.list(at)),
            Token::Word("null") => {
                mistake(at, "there is no null: ask whether a value is there with has(..)")
            }
            Token::Word("has") => {
                self.demand("(")?;
                let root = self.word()?;
                let name = self.name(root)?;
                self.demand(")").map(|()| Typed::new(Term::Has(name), Type::Bool, at))
            }
            Token::Word("size") if self.take("(") => {
                let list = self.deeper(Self::any)?;
                self.demand(")").and_then(|()| list.size(at))
            }
            Token::Word("now") if self.take("(") => {
                self.demand(")").map(|()| Typed::new(Term::Now, Type::Timestamp, at))
            }
            Token::Word("timestamp") if self.is_at("(") => self.timestamp(at),
            Token::Word("duration") if self.is_at("(") => mistake(at, time::ONLY_MOVES),
            Token::Word("caller")
                if matches!(
                    self.tokens[..],
                    [.., (_, Token::Word("is")), (_, Token::Symbol("."))]
                ) =>
            {
                self.tokens.truncate(self.tokens.len() - 2);
                self.role().map(|role| Typed::new(Term::Is(role), Type::Bool, at))
            }
            Token::Word("caller") if let Some(kind) = self.handing_on() => {
                let role = self.deeper(Self::any)?;
                if role.is_list() {
                    return mistake(
                        role.at,
                        "this takes one role: for a list, write `list.all(x, caller.holds(x))`, or the same with can_issue",
                    );
                }
                let term = Term::HandsOn(kind, Box::new(role.expect(Type::String, "a role")?));
                self.demand(")").map(|()| Typed::new(term, Type::Bool, at))
            }
            Token::Word(root) if root != "not" => self.name((at, root)).map(|name| Typed {
                kind: Some(name.kind),
                term: Term::Name(name),
                at,
            }),
            other => unexpected((at, other), "a value"),
        }
    }
}
