"""What the user is told about how a table was understood."""

from geoconv.body import as_body, is_earth
from geoconv.conventions.log import log
from geoconv.frames.table import FRAMES
from geoconv.options import Options
from geoconv.tables.reading import columns, names
from geoconv.tables.reading.columns import Selection
from geoconv.tables.reading.head import Head


def describe(head: Head, selection: Selection, options: Options, label: str) -> None:
    frame = FRAMES[selection.frame]
    used = []
    for coordinate, column in zip(frame.names, selection.columns, strict=False):
        reading = column.reading
        way = "west" if reading.quantity == "longitude" else "south"
        details = [reading.unit] + [f"{way}-positive"] * reading.west + ["negated"] * reading.negate
        used.append(f"{coordinate} = column {column.label} ({', '.join(details)})")
    titles = f"; skipped {head.titles} line(s) above the data" * bool(head.titles)
    log.info("%s: %s%s", label, ", ".join(used), titles)

    if len(selection.columns) == 2:
        _missing_third(head, selection)
    if not head.names:
        _order_in_comments(head, selection)
        return
    for position, column in enumerate(selection.columns):
        if (field := column.fields[0]) < len(head.names):
            name = names.parse(head.full_name(field))
            if (role := names.role(name, selection.frame)) and role.position != position:
                log.warning(
                    "%s was taken as %s: --columns goes in the order %s, not the file's.",
                    column.label,
                    frame.names[position],
                    ",".join(frame.names),
                )
            _caveats(name, column, selection.frame, options)


def _missing_third(head: Head, selection: Selection) -> None:
    if selection.frame == "spherical":
        log.info("There is no radius column, so the points lie on the surface.")
        return
    hint = ""
    if head.names and max(selection.fields) < len(head.names):
        pair = ",".join(head.names[column.fields[0]] for column in selection.columns)
        for name in reversed(head.names):
            words = names.parse(name).words
            if "depth" in words and len(words) <= 2 and "error" not in words:
                hint = f' To use the depth, pass --columns "{pair},-{name}", and its --in-unit.'
            elif not hint and {"height", "alt", "altitude", "elevation"} & {*words}:
                hint = f' If "{name}" is the height, pass --columns "{pair},{name}".'
    log.info("There is no height column, so heights are 0.%s", hint)


def _order_in_comments(head: Head, selection: Selection) -> None:
    if selection.frame == "geodetic" and not selection.by_number and head.comments:
        roles = [names.role(names.parse(cell), "geodetic") for cell in head.comments[-1].cells]
        if [role.position for role in roles if role][:2] == [1, 0]:
            log.warning("A comment puts longitude first. If the rows do, pass --columns 2,1,3.")
    units = {names.parse(row.text).unit for row in head.comments[-1:]}
    used = {column.reading.unit for column in selection.columns}
    for unit in (units - used) & {"km", "ft", "rad"}:
        flag = "--in-angle" if unit == "rad" else "--in-unit"
        log.warning("A comment mentions %s. If that is the unit, pass %s %s.", unit, flag, unit)


def _caveats(name: names.Name, column: columns.Column, frame: str, options: Options) -> None:
    label, reading = column.label, column.reading
    if name.unit not in (None, "?", reading.unit):
        log.warning(
            "%s names the unit %s, but was read in %s as asked.", label, name.unit, reading.unit
        )
    if frame != "geodetic" or reading.quantity != "length":
        return
    if name.has({"depth"}):
        if not reading.negate:
            log.warning(
                "%s was taken as a height. Put - before it in --columns to negate it.", label
            )
        if not (name.unit or options.in_unit):
            log.warning("%s was read in metres. If it is in kilometres, pass --in-unit km.", label)
    elif options.geoid is not None and name.has(names.ELLIPSOIDAL):
        log.warning("%s says ellipsoid, but --geoid takes it as above sea level.", label)
    elif options.geoid is None and name.has(names.SEA_LEVEL):
        log.info(
            "%s is above sea level, but was taken as above the ellipsoid: on Earth they differ by"
            " up to 107 m. To correct that, pass --geoid EGM96.",
            label,
        )
    elif options.geoid is None and name.has(names.ALTITUDE) and is_earth(as_body(options.body)):
        log.info("If %s is above sea level, not the ellipsoid, pass --geoid EGM96.", label)
