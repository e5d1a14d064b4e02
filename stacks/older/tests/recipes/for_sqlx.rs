fn to_sqlx<T: ObjectType>(filtered: &Filtered<T>) -> Result<(String, Values), BoxError> {
    let (sql, binds) = filtered.apply(|filter| Columns::of::<T>().to_sql(filter, DIALECT))?;
    let mut values = Values::default();
    for bind in binds {
        match bind {
            Bind::Int(number) => sqlx::Arguments::add(&mut values, number)?,
            Bind::Text(text) => sqlx::Arguments::add(&mut values, text.to_string())?,
            _ => return Err("an unknown kind of value".into()),
        }
    }
    Ok((format!("({sql})"), values))
}
