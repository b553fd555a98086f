"""A small product line, with one product written in each way that people have."""

import io
import json

import viadom

UVL = """features
    Phone {abstract}
        mandatory
            Calls
            Screen {abstract}
                alternative
                    Basic
                    "High res"
        optional
            GPS
            Caméra
constraints
    Caméra => "High res"
    !(GPS & Basic)
"""
PHONE = viadom.load(io.BytesIO(UVL.encode()))
PRODUCT = {"Calls": 1, "Basic": 0, "High res": 1, "GPS": 0, "Caméra": 1}

XML = """<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<configuration>
\t<feature automatic="selected" manual="undefined" name="Calls"/>
\t<feature automatic="unselected" name="Basic"/>
\t<feature automatic="selected" name="High res"/>
\t<feature manual="unselected" name="GPS"/>
\t<feature manual="selected" name="Caméra"/>
</configuration>
"""
LIST = '# For the fair\nCalls\n"High res"\nCaméra\n'
SAVED = {
    "format": "viadom-configuration",
    "version": 1,
    "decisions": [{"kind": "assign", "variable": name, "value": value} for name, value in PRODUCT.items()],
}
FILES = {
    "fair.xml": XML,
    "fair.config": LIST,
    "fair-product.json": json.dumps(PRODUCT, indent=2, ensure_ascii=False),
    "fair-configuration.json": json.dumps(SAVED, indent=2, ensure_ascii=False),
    "fair.csv": "Calls,Basic,High res,GPS,Caméra\nx,,x,,x\n",
}


def stream(text, name="given"):
    file = io.BytesIO(text if isinstance(text, bytes) else text.encode())
    file.name = name
    return file


def checked(text, name="given", network=PHONE, **options):
    return viadom.check_orders(network, stream(text, name), **options)


def values_in(text, name="given", network=PHONE, **options):
    return [order.values for order in checked(text, name, network, **options)]
