//! What the derives make of a type.

use std::collections::BTreeSet;
use std::sync::Arc;

use acl_core::AttributeType::{Bool, Int, IntList, String as Text, StringList};
use acl_core::internal::{
    ColumnDescription, ColumnSource, FieldDescription, Layout, NoColumn, Scalar,
};
use acl_core::{Acl, All, Attribute, AttributeOf, AttributeValue, ObjectType, Resource, Roles};

#[derive(Attribute)]
#[acl(rename_all = "kebab-case")]
enum Status {
    InReview,
    #[acl(rename = "live")]
    Published,
}

#[derive(Attribute)]
struct UserId(i64);

#[derive(Attribute)]
struct Tagged<T> {
    inner: T,
}

struct ByHand;

impl Attribute for ByHand {
    fn to_attribute(&self) -> AttributeValue<'_> {
        AttributeValue::Int(1)
    }
}

#[derive(Attribute)]
struct AroundByHand(ByHand);

#[derive(Resource)]
#[acl(resource = "documents", table = "d", absent = "workspace", absent = "team")]
struct Doc {
    id: uuid::Uuid,
    #[acl(column = "d.org_id")]
    org: u64,
    #[acl(owner, skip)]
    author: UserId,
    #[acl(rename = "state", bytewise)]
    r#type: Option<Status>,
    #[acl(column = "s.team", rows = "shares s", link = "s.document = d.id")]
    teams: Vec<Option<i64>>,
    #[acl(array, present = "d.tagged")]
    tags: Option<Arc<[Status]>>,
    unplaced: BTreeSet<String>,
    #[acl(no_column)]
    cached: Tagged<bool>,
    unknown: AroundByHand,
    #[acl(sql_type = "integer", column = "r.level", rows = "ranks r", link = "r.document = d.id")]
    stated: Vec<ByHand>,
}

fn field<T: ObjectType>(name: &str) -> FieldDescription {
    T::description().fields.into_iter().find(|field| field.name == name).unwrap()
}

#[test]
fn an_enum_is_its_label_and_a_wrapper_is_what_it_wraps() {
    let values: [&dyn Attribute; 5] = [
        &Status::InReview,
        &Status::Published,
        &UserId(7),
        &Tagged { inner: "a" },
        &AroundByHand(ByHand),
    ];
    let texts = values.map(|value| value.to_attribute().into_text().unwrap());
    assert_eq!(texts, ["in-review", "live", "7", "a", "1"]);
}

#[test]
fn a_struct_is_described_with_the_type_of_each_field() {
    let doc = Doc::description();
    assert_eq!((doc.type_name, &*doc.resource, doc.table), ("Doc", "documents", Some("d")));
    assert_eq!(doc.absent, ["workspace", "team"]);
    assert_eq!(doc.owner.map(|it| (it.name, it.kind)), Some(("author", Some(Int))));
    let labels = Some(&["in-review", "live"][..]);
    assert_eq!(
        Vec::from_iter(doc.fields.iter().map(|it| (it.name, it.kind, it.variants, it.optional))),
        [
            ("id", Some(Text), None, false),
            ("org", Some(Int), None, false),
            ("state", Some(Text), labels, true),
            ("teams", Some(IntList), None, false),
            ("tags", Some(StringList), labels, true),
            ("unplaced", Some(StringList), None, false),
            ("cached", Some(Bool), None, false),
            ("unknown", None, None, true),
            ("stated", Some(IntList), None, false),
        ]
    );
    assert!(field::<Doc>("org").may_overflow && !field::<Doc>("teams").may_overflow);
}

#[test]
fn a_field_has_a_column_only_where_its_place_and_its_type_are_known() {
    use ColumnSource::{InTable, Written};
    let column = |name| field::<Doc>(name).column;
    let single = |source, scalar| ColumnDescription {
        source,
        scalar,
        layout: Layout::Single,
        present: None,
        bytewise: false,
    };
    assert_eq!(column("id"), Ok(single(InTable("d", "id"), Scalar::Uuid)));
    assert_eq!(column("org"), Ok(single(Written("d.org_id"), Scalar::Integer)));
    let state = single(InTable("d", "type"), Scalar::Text);
    assert_eq!(column("state"), Ok(ColumnDescription { bytewise: true, ..state }));
    let (layout, present) = (Layout::Array, Some("d.tagged"));
    let tags = single(InTable("d", "tags"), Scalar::Text);
    assert_eq!(column("tags"), Ok(ColumnDescription { layout, present, ..tags }));
    let layout = Layout::Rows { from: "ranks r", link: "r.document = d.id" };
    let stated = single(Written("r.level"), Scalar::Integer);
    assert_eq!(column("stated"), Ok(ColumnDescription { layout, ..stated }));
    assert_eq!(
        ["unplaced", "cached", "unknown"].map(column),
        [NoColumn::UnplacedList, NoColumn::Declined, NoColumn::UnknownType].map(Err)
    );
}

const NOTES: &str = "notes";

#[derive(Resource)]
#[acl(resource = self::NOTES)]
struct Borrowing<'a, T: Attribute, const N: usize> {
    title: &'a str,
    anything: T,
    dynamic: &'a dyn Attribute,
    #[acl(array, column = "marks")]
    marks: [u8; N],
}

#[derive(Resource)]
#[acl(resource = self.kind)]
struct OfAnyKind {
    kind: String,
}

#[derive(Resource)]
struct AroundDoc(Doc);

#[derive(Resource)]
struct AroundAnyKind(OfAnyKind);

#[test]
fn generics_wrappers_and_a_resource_that_reads_self_still_derive() {
    let note = Borrowing::<i64, 2>::description();
    assert_eq!((note.type_name, &*note.resource), ("Borrowing", "notes"));
    assert_eq!(
        Vec::from_iter(note.fields.iter().map(|it| (it.kind, it.column.is_ok()))),
        [(Some(Text), false), (None, false), (None, false), (Some(IntList), true)]
    );
    assert_eq!(AroundDoc::description(), Doc::description());
    assert_eq!(AroundAnyKind(OfAnyKind { kind: "memos".into() }).resource_id(), "memos");
}

#[test]
fn a_null_in_a_list_is_not_an_item() -> Result<(), acl_core::Error> {
    #[derive(Resource)]
    #[acl(resource = "notes")]
    struct Note {
        teams: Vec<Option<i64>>,
    }
    let mut acl = Acl::new();
    acl.add_resource("notes")?
        .declare_attribute(AttributeOf::Resource, "teams", IntList)?
        .declare_attribute(AttributeOf::Caller, "teams", IntList)?
        .add_expression("c", "1 in resource.teams && !(2 in resource.teams) && 3 in caller.teams")?
        .allow_if(All, All, All, "c")?;
    let caller = Roles::default().with_attribute("teams", [None, Some(3)]);
    let filter = acl.filter(&caller, "notes", "read")?;
    for (teams, allowed) in
        [(vec![None, Some(1)], true), (vec![Some(1), None, Some(2)], false), (vec![None], false)]
    {
        let note = Note { teams };
        assert_eq!(acl.is_allowed(&caller, &note, "read"), allowed);
        assert_eq!(filter.matches(&note), allowed);
    }
    Ok(())
}

#[test]
fn a_link_may_spell_the_table_otherwise_or_name_a_joined_one() {
    #[derive(Resource)]
    #[acl(resource = "notes", table = "app.\"Notes\"")]
    struct Note {
        #[acl(column = "p.org")]
        org: i64,
        #[acl(column = "s.team", rows = "shares s", link = "s.note=\"Notes\".id")]
        teams: Vec<i64>,
        #[acl(column = "m.login", rows = "members m", link = "m.project = P.id")]
        members: Vec<String>,
    }
    let layout = |name| field::<Note>(name).column.unwrap().layout;
    assert!(matches!(["teams", "members"].map(layout), [Layout::Rows { .. }, Layout::Rows { .. }]));
}
