-- Date the rows whose default is "plan_date".
UPDATE {{ contract.name }} SET date = (SELECT first_day FROM night) WHERE _on_plan_date
