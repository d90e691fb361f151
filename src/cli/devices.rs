//! `voxvk devices`.

use serde_json::json;
use voxvk::DeviceInfo;

use super::console::{Console, Outcome};
use super::failure::Failure;

pub fn run(console: &mut Console) -> Result<(), Failure> {
    let threads = rayon::current_num_threads();
    console.answer(Outcome {
        json: json!({ "name": "cpu", "kind": "native", "threads": threads, "usable": true }),
        lines: vec![format!("cpu  native code, {threads} threads")],
    });
    match voxvk::vulkan_devices() {
        Ok(devices) => devices.iter().for_each(|device| console.answer(describe(device))),
        Err(error) => log::warn!("{error}"),
    }
    Ok(())
}

fn describe(device: &DeviceInfo) -> Outcome {
    let (name, kind, driver) = (device.name(), device.kind(), device.driver());
    let version = device.api_version().map(|part| part.to_string()).join(".");
    let flaw = device.unusable_reason().map(|reason| format!("; unusable: {reason}"));
    let flaw = flaw.unwrap_or_default();
    Outcome {
        lines: vec![format!(
            "{:<4} {name}: {kind}, Vulkan {version}, {driver}{flaw}",
            device.index()
        )],
        json: json!({
            "index": device.index(),
            "name": name,
            "kind": kind.to_string(),
            "driver": driver,
            "api_version": version,
            "usable": device.is_usable(),
            "unusable_reason": device.unusable_reason(),
        }),
    }
}
