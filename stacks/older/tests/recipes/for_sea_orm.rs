fn to_sea_orm<T: ObjectType>(filtered: &Filtered<T>) -> Result<SimpleExpr, BoxError> {
    let (sql, binds) = filtered.apply(|filter| Columns::of::<T>().to_sql(filter, DIALECT))?;
    let values = binds.into_iter().map(|bind| match bind {
        Bind::Int(number) => Ok(Value::from(number)),
        Bind::Text(text) => Ok(Value::from(&*text)),
        _ => Err("an unknown kind of value"),
    });
    Ok(Expr::cust_with_values(format!("({sql})"), values.collect::<Result<Vec<_>, _>>()?))
}
