import { render } from "preact";
import { browser } from "../engine/browser.ts";
import { App } from "./app.tsx";
import { Workspace } from "./workspace.ts";

render(<App workspace={new Workspace(browser)} />, document.getElementById("app") ?? document.body);
