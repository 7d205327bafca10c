"""A small day whose outcomes can be worked out by hand, and the calls that the page makes."""

from urllib.parse import urljoin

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


def write(folder, tables):
    folder.mkdir()
    for name, text in tables.items():
        (folder / name).write_text(text)
    return folder


class Page:
    """The page's side of `/ui/day`. A path that starts with a slash may be any other."""

    def __init__(self, client):
        self.client = client

    def get(self, path, **query):
        return self.client.get(f"/ui/day/{path}", params=query).raise_for_status().json()

    def post(self, path, **body):
        """The answer, or that of the job which it starts."""
        status = self.client.post(urljoin("/ui/day/", path), json=body).json()
        while "job" in status and not status["finished"]:
            status = self.client.get(f"/ui/jobs/{status['job']}").json()
        return status.get("result", status) if "job" in status else status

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
