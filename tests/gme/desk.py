"""A desk's small day, with made-up files in the forms of GME's messages and of Terna's prices."""

from tests.workbench.days import workbook

DAY = "2025-03-12"

# UP_A may move 30 MW either way. Its portfolio has sold 20 MW in period 1, and bought 12.5 MW in period 2.
TABLES = {
    "units.csv": "unit,portfolio,participant,macrozone\nUP_A,PZ_1,OE1,SUD\n",
    "margins.csv": f"unit,flow_day,period,step_up,step_down\nUP_A,{DAY},1,30,30\nUP_A,{DAY},2,30,30\n",
    "positions.csv": f"portfolio,flow_day,period,position\nPZ_1,{DAY},1,-20\nPZ_1,{DAY},2,12.5\n",
}


def program(**changes):
    values = {"OperatorCode": "OE1", "FlowDate": DAY, "UnitId": "UP_A", "Interval": 1, "Direction": "I"}
    values |= {"OperationType": "SUB", "Qty": 12} | changes
    return f"<Program>{''.join(f'<{tag}>{text}</{tag}>' for tag, text in values.items() if text is not None)}</Program>"


def answer(order, reason=None, kind="Program"):
    why = f"<RejectInformation><Reason>{reason}</Reason><ReasonText>Too late</ReasonText></RejectInformation>"
    said = f'Status="{"Rejected" if reason else "Accepted"}" XmlOrder="{order}"' + f' TransactionType="{kind}"' * bool(
        kind
    )
    return f"<FunctionalAcknowledgement {said}>{why if reason else ''}</FunctionalAcknowledgement>"


def message(*transactions, at="15:00:00.1234567Z", day="2025-03-11", prolog=""):
    body = "".join(f"<Transaction>{each}</Transaction>\n" for each in transactions)
    return (
        f'<?xml version="1.0" encoding="iso-8859-1"?>{prolog}\n'
        f'<Message MessageDate="{day}" MessageTime="{at}" xmlns="urn:XML-LTS">\n'
        f"<Header><Sender><CompanyName>Società</CompanyName></Sender></Header>\n{body}</Message>\n"
    ).encode("latin-1")


SENT = message(program(), program(Interval=2, Direction="W", Qty="12,5"))


def terna_text(days):
    """Each day has these hours. The price of the nth quarter-hour is n in the north, and 100.5 more in the south."""
    lines = ["Prezzi", "Data Riferimento,Macrozona,Prezzo base,Prezzo di sbilanciamento"]
    for day, hours in days.items():
        starts = [f"{day} {hour:02}:{minute:02}:00" for hour in hours for minute in (0, 15, 30, 45)]
        for n, start in enumerate(starts, 1):
            lines += [f"{start},NORD,1,{n}", f"{start},SUD,1,{n + 100.5}"]
    return "\n".join(lines) + "\n"


def terna(days):
    return workbook({"Prezzi Giornalieri Quarto Orari": terna_text(days)})
