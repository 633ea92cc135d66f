import type { JSX } from "preact";
import { useAccount } from "../session/context";
import { Checkbox, Field } from "../ui/field";
import { Form } from "../ui/form";
import type { Organisation } from "./organisation";

interface Props {
  organisation: Organisation;
  onSave(fields: object): Promise<void>;
}

export const CHARACTER_RULES = [
  ["lowerCaseRequired", "a small letter"],
  ["upperCaseRequired", "a capital letter"],
  ["digitRequired", "a digit"],
  ["symbolRequired", "a symbol"],
] as const;

const NUMBER_RULES = [
  { name: "minLength", label: "Least length", min: 8, max: 128 },
  { name: "expirationDays", label: "Days until it must be changed", hint: "0 for never.", min: 0, max: 36500 },
  { name: "maxFailedAttempts", label: "Failures until it is blocked", hint: "0 for never.", min: 0, max: 1000 },
] as const;

export function OrganisationForm({ organisation, onSave }: Partial<Props> & Pick<Props, "onSave">): JSX.Element {
  const setsTerms = useAccount().role === "superadmin";

  function save(field: (name: string) => string, data: FormData): Promise<void> {
    const terms = {
      domains: field("domains").match(/[^\s,;]+/g) ?? [],
      licenses: field("licenses") === "" ? null : Number(field("licenses")),
    };
    return onSave({ name: field("name"), onboarding: data.has("onboarding"), ...(setsTerms && terms) });
  }

  return (
    <Form submit={organisation ? "Save" : "Create"} onSubmit={save}>
      <Field name="name" label="Name" defaultValue={organisation?.name} maxLength={200} autocomplete="off" />
      {setsTerms && (
        <>
          <Field
            name="domains"
            label="Mail domains"
            hint="With commas between them. A subdomain is a domain of its own."
            defaultValue={organisation?.domains.join(", ")}
            autocapitalize="none"
            spellcheck={false}
          />
          <Field
            name="licenses"
            label="Licences"
            hint="How many enabled users it may have. Leave it empty for no limit."
            type="number"
            min={0}
            required={false}
            defaultValue={organisation?.licenses?.toString()}
          />
        </>
      )}
      <Checkbox name="onboarding" defaultChecked={organisation?.onboarding}>
        Send new users a welcome mail
      </Checkbox>
    </Form>
  );
}

export function PasswordRulesForm({ organisation: { passwordPolicy }, onSave }: Props): JSX.Element {
  function save(field: (name: string) => string, data: FormData): Promise<void> {
    const numbers = NUMBER_RULES.map(({ name }) => [name, Number(field(name))]);
    const characters = CHARACTER_RULES.map(([name]) => [name, data.has(name)]);
    return onSave({ passwordPolicy: Object.fromEntries([...numbers, ...characters]) as object });
  }

  return (
    <Form submit="Save" onSubmit={save}>
      <p class="muted">A password that no longer meets them must be changed at the next sign-in.</p>
      {NUMBER_RULES.map((rule) => (
        <Field key={rule.name} {...rule} type="number" defaultValue={String(passwordPolicy[rule.name])} />
      ))}
      <fieldset>
        <legend>It must have</legend>
        {CHARACTER_RULES.map(([name, needed]) => (
          <Checkbox key={name} name={name} defaultChecked={passwordPolicy[name]}>
            {needed}
          </Checkbox>
        ))}
      </fieldset>
    </Form>
  );
}
