"""A small day whose outcomes can be worked out by hand, and the calls that the page makes."""

import io
from urllib.parse import urljoin

import xlsxwriter

from tests.gme import made_up

# UP_A may sell 30 MW. In period 1 it nominates 50 and is cut to 30; in period 2 its 20 stand.
TABLES = {
    "units.csv": "unit,portfolio\nUP_A,PZ_1\n",
    "nominations.csv": (
        "unit,flow_day,period,quantity,registered_at\n"
        "UP_A,2025-03-12,1,50,2025-03-11 14:00\n"
        "UP_A,2025-03-12,2,20,2025-03-11 16:00\n"
    ),
    "margins.csv": "unit,flow_day,period,step_up,step_down\nUP_A,2025-03-12,1,30,0\nUP_A,2025-03-12,2,30,0\n",
    "positions.csv": "portfolio,flow_day,period,position\nPZ_1,2025-03-12,1,-50\nPZ_1,2025-03-12,2,-20\n",
}

# The same day as a desk might have it: a file and a column have names of its own.
DESK = {name: text for name, text in TABLES.items() if name != "nominations.csv"} | {
    "piano.csv": TABLES["nominations.csv"].replace("quantity", "<b>Valore</b>")
}
PICKS = {"nominations": {"from": "piano.csv", "columns": {"quantity": "<b>Valore</b>"}}}

# X has 3,000 x 0.5 x 0.97 = 1,455 of guarantee, and R needs 100 MWh x 5 x 1.22 = 610 of it.
# By the estimate, the sale of 5 June takes 100 x 1 x 1.22 = 122, so R fits.
# By GME's prices it takes 100 x 9.873456 x 1.22 = 1,204.56, and R does not.
PCE = {
    "participants.csv": "participant,pce_share,vat_sale,vat_purchase\nX,0.5,0.22,0.22\n",
    "accounts.csv": "account,participant,kind\nI,X,injection\n",
    "guarantees.csv": "participant,kind,amount\nX,deposit,3000\n",
    "days.csv": (
        "flow_day,minutes,settlement_date,estimated_cct\n2025-06-05,60,2025-06-19,1\n2025-06-12,60,2025-06-26,5\n"
    ),
    "schedules.csv": "account,flow_day,period,zone,side,quantity\nI,2025-06-05,1,SUD,sell,100\n",
    "requests.csv": (
        "request,kind,account,flow_day,period,side,quantity,submitted_at,status\n"
        "OLD,transaction,I,2025-06-05,1,sell,100,2025-06-02T10:00,registered\n"
        "R,transaction,I,2025-06-12,1,sell,100,2025-06-06T09:00,\n"
    ),
}
PRICES, PCE_AT = {"20250605MGPPrezzi.xml": made_up.xml(day="20250605")}, "2025-06-06 10:00"


def workbook(sheets):
    """The bytes of a workbook, from the text of each sheet as CSV."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for number, line in enumerate(text.splitlines()):
                sheet.write_row(number, 0, line.split(","))
    return content.getvalue()


def write(folder, tables):
    folder.mkdir()
    for name, text in tables.items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


class Page:
    """The page's side of `/ui/day`. A path that starts with a slash may be any other."""

    def __init__(self, client):
        self.client = client

    def get(self, path, **query):
        return self.client.get(f"/ui/day/{path}", params=query).raise_for_status().json()

    def post(self, path, **body):
        """The answer, or that of the job which it starts."""
        answer = self.client.post(urljoin("/ui/day/", path), json=body).json()
        while isinstance(answer, dict) and "job" in answer:
            answer = answer["result"] if answer["finished"] else self.client.get(f"/ui/jobs/{answer['job']}").json()
        return answer

    def upload(self, tables, **form):
        files = [("tables", (name, content)) for name, content in tables.items()]
        return self.client.post("/ui/day/uploads", files=files, data=form).json()

    def day(self, tables, **choices):
        return {"ruleset": "dtf22", "upload": self.upload(tables)["id"], **choices}

    def result(self, day):
        return self.post("check", **day)["result"]

    def rows(self, result, table, **query):
        """Each row's cells by column."""
        sheet = next(each for each in self.post(f"results/{result}/overview")["sheets"] if each["name"] == table)
        names = [column["name"] for column in sheet["columns"]]
        page = self.post(f"results/{result}/tables/{table}", **query)
        return [dict(zip(names, row["cells"], strict=True)) for row in page["rows"]]

    def download(self, result, kind, folder):
        name = self.post(f"results/{result}/downloads", kind=kind)["name"]
        (folder / name).write_bytes(self.client.get(f"/ui/day/results/{result}/downloads/{name}").content)
        return folder / name
