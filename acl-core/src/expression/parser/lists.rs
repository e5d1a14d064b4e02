//! Lists that are written out, `size`, `exists` and `all`.

use super::{Parser, Typed};
use crate::expression::lexer::{Mistake, Token, mistake};
use crate::expression::tree::{Operator, Term};
use crate::value::attribute::AttributeType as Type;

const FORMS: &str = "lists are tested only as `a.exists(x, x in b)` and `a.all(x, x in b)`, as `a.exists(x, text.startsWith(x))` or with endsWith, and as `a.all(x, caller.holds(x))` or with can_issue";

/// An item under one of these names would hide it, or is not CEL.
const TAKEN: [&str; 8] = ["caller", "resource", "context", "params", "true", "false", "null", "in"];

impl Typed {
    /// The term of a list that is used as a whole.
    fn whole_list(self, by: &str) -> Result<Term, Mistake> {
        match &self.term {
            _ if !self.is_list() => mistake(
                self.at,
                format!("`{by}` needs a list, and this has the type {}", self.kind_name()),
            ),
            Term::List(items) if items.iter().any(|it| !matches!(it, Term::Literal(_))) => mistake(
                self.at,
                format!(
                    "a list that is written out for `{by}` holds only literals: test any other item with `in`"
                ),
            ),
            _ => Ok(self.term),
        }
    }

    pub(super) fn size(self, at: usize) -> Result<Self, Mistake> {
        Ok(Self::new(Term::Size(Box::new(self.whole_list("size")?)), Type::Int, at))
    }
}

impl Parser<'_> {
    pub(super) fn list(&mut self, at: usize) -> Result<Typed, Mistake> {
        let (mut items, mut kind) = (Vec::new(), None);
        while !self.take("]") {
            let item = self.any()?;
            let Some(own @ (Type::Int | Type::String)) = item.kind else {
                return mistake(item.at, "a list holds ints or strings");
            };
            items.push(item.expect(*kind.get_or_insert(own), "this list")?);
            if !self.take(",") {
                self.demand("]")?;
                break;
            }
        }
        let kind =
            kind.map(|item| if item == Type::Int { Type::IntList } else { Type::StringList });
        Ok(Typed { term: Term::List(items), kind, at })
    }

    /// What follows `list.exists` or `list.all`.
    pub(super) fn list_test(
        &mut self,
        list: Typed,
        name: &str,
        operator: Operator,
    ) -> Result<Typed, Mistake> {
        let (start, kind, kind_name) = (list.at, list.kind, list.kind_name());
        let list = list.whole_list(name)?;
        self.demand("(")?;
        let item = match self.next() {
            (at, Token::Word(item)) if TAKEN.contains(&item) => {
                return mistake(at, format!("`{item}` cannot name an item: call it `x`"));
            }
            (_, Token::Word(item)) => item,
            (at, _) => return mistake(at, FORMS),
        };
        self.demand_of_form(",")?;
        if !self.take(item) {
            let term = self.test_of_texts(list, operator, item)?;
            return match kind.is_none_or(|kind| kind == Type::StringList) {
                true => Ok(Typed::new(term, Type::Bool, start)),
                false => mistake(
                    start,
                    format!("this needs a string list, and has the type {kind_name}"),
                ),
            };
        }
        self.demand_of_form("in")?;
        let other = self.deeper(Self::primary)?;
        self.demand_of_form(")")?;
        let (at, other_kind, other_name) = (other.at, other.kind, other.kind_name());
        let other = other.whole_list(name)?;
        if kind.zip(other_kind).is_some_and(|(a, b)| a != b) {
            return mistake(
                at,
                format!("`{name}` takes two lists of one type, not {kind_name} and {other_name}"),
            );
        }
        Ok(Typed::new(Term::Binary(operator, Box::new([list, other])), Type::Bool, start))
    }

    /// What follows the comma, in the forms that give the item to a function.
    fn test_of_texts(
        &mut self,
        list: Term,
        operator: Operator,
        item: &str,
    ) -> Result<Term, Mistake> {
        let term = if operator == Operator::SubsetOf {
            let kind = self.take("caller").then(|| self.handing_on()).flatten();
            Term::HandsOn(kind.map_or_else(|| mistake(self.at(), FORMS), Ok)?, Box::new(list))
        } else {
            let at = self.at();
            if let [.., (_, Token::Symbol("(")), _, _, (_, Token::Word("caller"))] = self.tokens[..]
            {
                return mistake(at, FORMS);
            }
            let text = self.deeper(Self::primary)?;
            self.demand_of_form(".")?;
            let operator = match self.word()?.1 {
                "startsWith" => Operator::StartsWithAny,
                "endsWith" => Operator::EndsWithAny,
                _ => return mistake(at, FORMS),
            };
            self.demand_of_form("(")?;
            Term::Binary(operator, Box::new([text.expect(Type::String, "this")?, list]))
        };
        [item, ")", ")"].into_iter().try_for_each(|text| self.demand_of_form(text)).map(|()| term)
    }

    fn demand_of_form(&mut self, text: &str) -> Result<(), Mistake> {
        if self.take(text) { Ok(()) } else { mistake(self.at(), FORMS) }
    }
}
